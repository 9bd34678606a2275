// Reports on a C program speak of its lines, its threads and its variables, whatever the compiler made of it.

import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { disassemble } from '../../src/assembler/disassembly/disassemble';
import { listing } from '../../src/assembler/disassembly/listing';
import { loadFile } from '../../src/cli/files/load';
import type { Image } from '../../src/isa/image';
import { formatStory } from '../../src/report/story/columns';
import { tellStory } from '../../src/report/story/story';
import { buildTimeline } from '../../src/report/timeline/build';
import { debug } from '../debugger/support';
import { folderWith, runProgram } from '../support/programs';
import { COMPILERS } from '../x86/support';

const PATH = 'test/report/programs/sharing.c';
const LEVELS = import.meta.env.MODE === 'long' ? ['0', 'g', '1', '2', '3'] : undefined;
const BUILDS = LEVELS
  ? COMPILERS.flatMap((compiler) => LEVELS.map((level) => [compiler, level]))
  : COMPILERS.slice(0, 1).map((compiler) => [compiler, '2']);

if (BUILDS.length === 0) test('reports on C', (context) => context.skip('there is no C compiler for i386'));

describe.each(BUILDS)('%s -O%s', (compiler, level) => {
  let image: Image | undefined;
  function running(mode, check = []) {
    vi.stubEnv('CC', compiler);
    image ??= loadFile(PATH, { O: level }).image;
    vi.unstubAllEnvs();
    const modes = /enum \{(.*?)\}/s.exec(image.sources[0].text)[1].split(/\W+/).filter(Boolean);
    const { value } = image.symbols.find(({ name }) => name === 'mode');
    const bytes = image.data.bytes.slice();
    new DataView(bytes.buffer).setInt32(value - image.data.start, modes.indexOf(mode), true);
    const result = runProgram(
      { ...image, data: { ...image.data, bytes } },
      { check, record: true, engine: 'interpreter' },
    );
    return Object.assign(result, { text: result.report.replaceAll('test/report/programs/', '') });
  }

  test.each([
    [
      'FIELD',
      /'accounts\[2\]\.balance' at sharing.c:26.*\n.* in deposit: to->balance\+\+;\n +from sharing.c:30 in pay, from sharing.c:44 in act, from/,
    ],
    ['HEAP', /'(box|shared)->value'/],
    ['SAME_HALF', /'halves\[1\]'/],
    ['WIDE', /'wide(\+4)?'/],
    ['PACKED', /'packed\.odd\+3'/],
    ['COPIED', /'line\[0\]' at sharing.c:51/],
    ['FREED', /thread 1 \(helper\) reads '.*->value' .*, and main frees it at sharing.c:52/],
    ['MIXED', /'counter'.* an update can be lost/],
    ['PLAIN_FLAG', /'note(\.|->)plain'/],
  ])('a race: %s', (mode, words) => {
    const { verdict, text } = running(mode, ['races']);
    expect([verdict, text]).toEqual(['race', expect.stringMatching(words)]);
    expect(text).not.toMatch(/\.asm|CPU/);
  });

  test.each(['HALVES', 'PACKED_APART', 'HEAP_FLAG', 'STACK_FLAG'])('no race: %s', (mode) => {
    const { text } = running(mode, ['races', 'order']);
    expect(text).toMatch(new RegExp(`^ok: .*output \\(${compiler} .* under sc, and not about C11`));
  });

  test('memory that is freed and used anew', () => expect(running('REUSED', ['races']).verdict).toBe('ok'));

  test('locks in the heap, out of order and in a deadlock', () => {
    expect(running('ORDER', ['order']).text).toMatch(
      /^lock-order: .*\n +thread 1 \(helper\) takes '.*' at sharing.c:35 in both, from/,
    );
    const { text, run } = running('EMBRACE');
    expect(text).toMatch(/main waits at sharing.c:37 for '.*', held by thread 1 \(helper\)/);
    expect(text).toMatch(/thread 1 \(helper\):\n +#0 +both +sharing.c:37 .*\n +#1 +act .*\n +#2 +helper /);
    expect(text).not.toMatch(/\.asm|CPU/);
    const { lanes, waits } = buildTimeline(run.recording());
    expect(lanes.map(({ name }) => name)).toEqual(['main', 'thread 1 (helper)']);
    expect(waits.edges.filter(({ inCycle }) => inCycle)).toHaveLength(2);
  });

  test('its image can be disassembled and listed', () => {
    running('HALVES');
    expect(disassemble(image)).toMatch(/^proc main$.*call +libc\.pthread_create/ms);
    expect(listing(image)).toMatch(/^ +\d+ .*pthread_create\(&other.*\n[\da-f]{8} /m);
  });

  test('a story has a row for a line, and none for the runtime', () => {
    const story = tellStory(running('LOST').run.recording());
    const text = formatStory(story, 400).join('\n');
    expect(story.columns.map(({ title }) => title)).toEqual(['main', 'thread 1 (helper)']);
    expect(text).toMatch(/pthread_create\(&other, 0, helper, 0\); +starts thread 1$/m);
    expect(text).toMatch(/box->value\+\+; break; +.*reads \d from (box|shared)->value/);
    expect(text).toMatch(/assert\(mode != LOST\); .*fails$/);
    expect(text).not.toContain('.asm');
  });

  function compiled(source) {
    vi.stubEnv('CC', compiler);
    const { image } = loadFile(join(folderWith({ 'a.c': source }), 'a.c'), { O: level });
    vi.unstubAllEnvs();
    return image;
  }

  test.each([
    ['struct proc', '&p'],
    ['int', '&p.pid'],
    ['int', '&table[1].state'],
    ['struct proc', '&table[0]'],
    ['void', '&table[2]'],
  ])('a story calls a pointer to %s %s', (type, value) => {
    const image = compiled(`#include <assert.h>
struct proc { int pid, state; } p, table[3];
${type} *volatile pointer;
int main(void) {
  pointer = ${value};
  assert(!pointer);
}`);
    const { rows } = tellStory(runProgram(image, { record: true }).run.recording());
    expect(rows.map(({ effect }) => effect)).toContain(`reads ${value} from pointer, fails`);
  });

  test('a thread that has yet to start is at its function', () => {
    const run = debug(
      compiled(`#include <pthread.h>
volatile int n;
void *work(void *arg) { n++; return arg; }
int main(void) {
  pthread_t t;
  pthread_create(&t, 0, work, 0);
  return pthread_join(t, 0);
}`),
    );
    const { session } = run;
    for (let i = 0; i < 200 && !session.why().waits.length; i++) run('cpu 0', 'stepi');
    const told = new Set<string>();
    for (let i = 0; i < 200 && session.cpus()[1].state !== 'halted'; i++) {
      told.add(
        run('why')
          .replace(/\S*\//g, '')
          .replace(/.* for the end of /, '')
          .trim(),
      );
      run('cpu 1', 'stepi');
    }
    expect([...told].slice(0, 2)).toEqual([
      'thread 1 (work), which is about to start at a.c:3',
      'thread 1 (work), which is running at a.c:3',
    ]);
    expect([...told].join()).not.toContain('start.asm');
  });
});
