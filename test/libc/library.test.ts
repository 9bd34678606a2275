// The runtime's functions against the host's, and its headers against the runtime, the machine and the kernel.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadFile } from '../../src/cli/files/load';
import { runtimeNames } from '../../src/cli/foreign/libc';
import { PROBES } from '../../src/isa/probes';
import { symbolTable } from '../../src/language/symbols';
import { programOf } from '../../src/machine/program';
import { folderWith, machineOf, ROOT, smplab } from '../support/programs';
import { NO_COMPILER } from './support';

const textOf = (path) => readFileSync(join(ROOT, path), 'utf8');
const all = (text, pattern) => [...text.matchAll(pattern)].map(([, found]) => found);
const compiled = (text, options = {}) => loadFile(join(folderWith({ 'a.c': text }), 'a.c'), options).image;
const NO_BUILTINS = { cflags: ['-w -fno-builtin'] };

/** The values that C gives to some expressions. */
function evaluated(header, expressions, options = {}) {
  const image = compiled(
    `${header}\nint values[] = {${expressions.join(', ')}};\nint main(void) { return 0; }`,
    options,
  );
  const symbols = symbolTable(image);
  const machine = machineOf(image);
  const values = expressions.map((_, i) => machine.read(symbols.lookup('values').value + 4 * i, 4));
  return { values, ours: (name) => symbols.lookup(name)?.value };
}

describe.skipIf(NO_COMPILER)('the C runtime', () => {
  test("answers as the host's library does", () => {
    const source = join(ROOT, 'test/libc/programs/library.c');
    const native = join(folderWith(), 'native');
    const [args, input] = [['a', 'b c', '', '-é'], 'ab\nlonger than eight\n.\n4 -5\n6x'];
    execFileSync('cc', ['-w', source, '-o', native]);
    const { stdout, stderr } = smplab(['run', source, '--cflags', '-w -fno-builtin', '--', ...args], {
      input,
    });
    expect(stdout, stderr).toBe(execFileSync(native, args, { input, encoding: 'utf8' }));
  });

  test('has every function that its headers declare, and all its files link together', () => {
    const headers = readdirSync(join(ROOT, 'asm/libc/include'), { recursive: true }).filter((name) =>
      name.endsWith('.h'),
    );
    const declared = headers.flatMap((name) =>
      all(textOf(`asm/libc/include/${name}`), /^(?!typedef|static|__INLINE|#)\w[\w *]*?(\w+)\(.*;$/gm),
    );
    expect(declared.length).toBeGreaterThan(180);
    expect(declared.filter((name) => !runtimeNames().has(name))).toEqual([]);
    const names = [...runtimeNames().keys()].filter((name) => name !== '_start');
    const image = compiled(
      `extern char ${names.map((name) => `${name}[]`)};\nvoid *all[] = {${names}};\nint main(void) { return 0; }`,
      NO_BUILTINS,
    );
    expect(image.entry).toBeDefined();
    const includes = headers.map((name) => `#include <${name}>\n`).join('');
    const file = join(folderWith({ 'a.c': `${includes}int main(void) { return 0; }` }), 'a.c');
    expect(loadFile(file, { cflags: ['-Wall -Wextra -Wsystem-headers -Werror'] }).notes).toEqual([]);
  });

  test.each([
    ['stdatomic.h', 'uintptr_t'],
    ['stdlib.h', 'int32_t'],
    ['unistd.h', 'intptr_t'],
    ['sys/types.h', 'uint'],
  ])('<%s> defines %s, as programs written on Linux expect', (header, type) => {
    expect(evaluated(`#include <${header}>`, [`sizeof(${type})`]).values).toEqual([4]);
  });

  test('<smplab.h> has every probe and every name of the machine', () => {
    const calls = PROBES.map(({ name, operands }) => {
      const count = all(textOf('asm/libc/include/smplab.h'), new RegExp(`probe_${name}\\((.*?)\\)`, 'g'))[0];
      expect(operands.length >= count.split(',').filter(Boolean).length).toBe(true);
      return `probe_${name}(${count.replace(/\w+/g, '8')});`;
    });
    const others =
      'choose(cpu_id()); interrupts_on(); wait_for_interrupt(); smplab_assume(0); cpu_halt(); power_off(1);';
    const image = compiled(`#include <smplab.h>\nvoid _start(void) { ${calls.join('')} ${others} }`);
    const code = programOf(image).instructions.filter(Boolean);
    expect(code.flatMap(({ effects }) => effects.probe ?? [])).toEqual(PROBES.map((_, kind) => kind));
    expect(code.map(({ spec }) => spec.name)).toEqual(
      expect.arrayContaining(['cpuid', 'choose', 'sti', 'wfi', 'abandon', 'halt', 'poweroff']),
    );
    const names = all(textOf('asm/machine.asm'), /^constant (\w+)/gm);
    const { values, ours } = evaluated('#include <smplab.h>', names);
    expect(values).toEqual(names.map((name) => ours(name) | 0));
  });
});

describe.skipIf(NO_COMPILER)('<smplab/kernel.h> and <smplab/sync.h>', () => {
  const headers = textOf('kernel/include/smplab/kernel.h') + textOf('kernel/include/smplab/sync.h');

  test('offer every documented routine', () => {
    const manual = textOf('docs/kernel.md')
      .split(/^## /m)
      .filter((part) => !part.startsWith('Adding a way to wait'))
      .join('');
    const firstCells = all(manual, /^\| (`.*?) \|/gm).join(' ');
    const routines = [
      ...all(firstCells, /`(\w+)\(/g),
      ...all(firstCells, /`(SYS_\w+)/g),
      ...all(textOf('docs/synchronization.md'), /^\| `[A-Z].*? \| `([a-z]+_[a-z]+)`/gm),
      ...[
        'kprintf',
        'tprintf',
        'panic',
        'require',
        'may_sleep',
        'syscall_install',
        'user_range',
        'entry_select',
      ],
    ];
    expect(routines.length).toBeGreaterThan(75);
    expect(routines.filter((name) => !new RegExp(`\\b${name}[(,]`).test(headers))).toEqual([]);
  });

  test.each(['LOCK_XCHG', 'LOCK_DIJKSTRA'])(
    "agree with the kernel's constants and structs, under %s",
    (LOCK) => {
      const constants = [
        ...new Set(
          all(
            headers,
            /\b((?:SYS|DEV|PROCESS|ANSWER|LOCK|MAX|EXIT)_[A-Z_]+|SIG[A-Z]+|HOARE|MESA|MESSAGE_SIZE)\b/g,
          ),
        ),
      ];
      const fields = [...headers.matchAll(/^struct (\w+) \{(.*?)\};/gms)].flatMap(([, name, body]) => {
        const members = all(body.replace(/\(\*(\w+)\)\(.*?\)/g, '$1').replace(/\[.*?\]/g, ''), /(\w+)[,;]/g);
        const theirs = `kernel.${name === 'driver' ? 'entries' : name}`;
        return [
          [`sizeof(struct ${name})`, `${theirs}.size`],
          ...members
            .filter((member) => member !== 'stage')
            .map((member) => [`__builtin_offsetof(struct ${name}, ${member})`, `${theirs}.${member}`]),
        ];
      });
      const pairs = [...constants.map((name) => [name, name]), ...fields];
      const uses =
        'void *uses[] = {resource_enq, send_message, monitor_enter, __entry_select, channel_send};';
      const { values, ours } = evaluated(
        `#include <smplab/sync.h>\n${uses}`,
        pairs.map(([inC]) => inC),
        { define: { LOCK } },
      );
      expect(pairs.length).toBeGreaterThan(120);
      expect(pairs.filter(([, name], i) => ours(name) !== values[i])).toEqual([]);
    },
  );
});
