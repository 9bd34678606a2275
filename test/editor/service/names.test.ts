// Definition, references, rename and outline.
import { describe, expect, test } from 'vitest';
import { editing, onKernel, PACKAGE } from './support';

function answer(question, given, ...rest) {
  const { ask, places } = editing(given);
  return places(ask(question, ...rest));
}

function renamed(given, name = 'NEW') {
  const { ask, edited } = editing(given);
  return edited(ask('rename', name));
}

describe('definition', () => {
  test.each([
    ['call sem‸_p', /^kernel\/semaphore.asm:\d+ sem_p$/],
    ['mov eax, [ebx + sem.va‸lue]', /^kernel\/semaphore.asm:\d+ value$/],
    ['mov eax, [ebx + kernel.se‸m.value]', /^kernel\/semaphore.asm:\d+ sem$/],
    ['mov eax, sem.si‸ze', /^kernel\/semaphore.asm:\d+ sem$/],
    ['sema‸phore s', /^kernel\/semaphore.asm:\d+ semaphore$/],
    ['semaphore gate\nlea eax, gate‸', /^main.asm:3 gate$/],
    ['mov eax, [CPU_‸TIMER]', /^asm\/machine.asm:\d+ CPU_TIMER$/],
    ['.include "asm/mach‸ine.asm"', /^asm\/machine.asm:1 $/],
  ])('%j', (line, place) =>
    expect(answer('definition', onKernel(line))).toEqual([expect.stringMatching(place)]),
  );

  test("a proc's own label comes before another's", () => {
    const text = 'proc a\nagain: ret\nendp\nproc b\nagain: jmp ‸again\nendp';
    expect(answer('definition', text)).toEqual(['main.asm:5 again']);
  });

  test.each([
    'bogus 1,,\nmov eax, [',
    '.include "gone.asm"',
    '.macro open',
    'proc open',
    '.struct open\n.ends\n.ends\n.endif',
    '.macro again\nagain\n.endm\nagain',
    '.rept 1 << 30\nnop\n.endr',
    'bogus\n'.repeat(300),
  ])('is found on both sides of the error in %j', (error) => {
    expect(answer('definition', `call ‸f\n${error}\nproc f\nret\nendp`)).toEqual([
      expect.stringMatching(/ f$/),
    ]);
    expect(answer('definition', `n: .dd 0\n${error}\ninc ‸n`)).toEqual(['main.asm:1 n']);
  });

  test.each(['; see ‸f', 'print "‸f"', 'mov ‸eax, 1', 'call ‸gone', 'probe ‸want, 1'])(
    '%j has none',
    (line) => {
      expect(answer('definition', `f:\nwant: ${line}`)).toEqual([]);
    },
  );
});

test('references reach into the kernel, and leave out namesakes', () => {
  const found = answer('references', onKernel('call ‸sem_init ; sem_init\nprint "sem_init"'), false);
  expect(found.filter((place) => place.startsWith('main.asm'))).toEqual(['main.asm:3 sem_init']);
  expect(found.filter((place) => place.startsWith('kernel/semaphore.asm'))).toHaveLength(1);
  const text = '.scope s\nn: .dd n\n.endscope\n‸n: .dd n, s.n';
  expect(answer('references', text)).toEqual(['main.asm:4 n', 'main.asm:4 n']);
  expect(answer('references', text, false)).toEqual(['main.asm:4 n']);
});

describe('rename', () => {
  // Each `NEW` is `old` before the rename. The one after `‸` has the cursor, and a plain `old` must stay.
  test.each([
    'NEW: .dd 0 ; old\ninc ‸NEW\nprint "old"\n.expect [NEW] == 1',
    'proc f\n‸NEW: jmp NEW\nendp\nproc g\nold: jmp old\njmp f.NEW\nendp',
    'proc ‸NEW\nx: ret\nendp NEW\njmp NEW.x\ncall NEW',
    '.struct ‸NEW\nx: .dd 0\n.ends\n.equ NEW.SEMAPHORE, 1\nold: .instance NEW\n.dd NEW.x, NEW.size, old',
    '.struct p\n‸NEW: .dd 0\n.ends\nold: .dd p.NEW, old',
    '.scope s\n.export NEW\nproc NEW\nret\nendp\n.endscope\ncall ‸NEW\ncall s.NEW',
    '.scope ‸NEW\nx: .dd 0\n.endscope\n.scope NEW\n.endscope\ninc NEW.x',
    '.macro NEW\nnop\n.endm\nold: ‸NEW\n.ifdef old\n.endif\n.macro unused\nNEW\n.endm',
    '.macro m ‸NEW, rest...\n\\NEW\\()_x: .dd NEW, \\NEW\nprint "\\NEW old"\n.endm\nold: m a',
    '.macro m a, NEW...\n.irp x, ‸NEW\n.endr\n.endm',
    '.irp NEW, 1, 2\n.dd ‸NEW\n.endr\nold: .dd old',
    '.macro m\nNEW: jmp ‸NEW\n.endm\nm\nm\nold: jmp old',
    '.macro unused\nNEW: jmp ‸NEW\n.endm\nold: jmp old',
    '‸NEW: .dd 0\n.macro unused\ninc NEW\n.endm\n.macro other old\ninc old\n.endm',
    '.macro var name\nname: .dd 0\n.endm\n.macro bump n\ninc n\n.endm\nvar NEW\nbump ‸NEW',
    '.ifdef BUG\nNEW: .dd 1\ndec NEW\nproc f\nold: jmp old\nendp\n.else\n‸NEW: .dd 0\n.endif',
    '.set NEW, 0\n.rept 2\n.set NEW, ‸NEW + 1\n.endr\n.dd NEW',
    'proc f\n.globl NEW\nNEW: ret\nendp\ncall ‸NEW\nbogus 1',
    'NEW: .dd 0\r\nprint "😀",\u200b ‸NEW\r\n',
  ])('%j', (after) => expect(renamed(after.replaceAll('NEW', 'old'))).toBe(after.replace('‸', '')));

  test('goes through every program that shares the file', () => {
    const files = (name, cursor = '') => ({
      'a.asm': `.include "lib.asm"\ncall ${cursor}${name}`,
      'b.asm': `.include "lib.asm"\njmp ${name}`,
      'c.asm': 'old: jmp old',
      'lib.asm': `proc ${name}\nret\nendp`,
    });
    expect(renamed(files('old', '‸'))).toEqual(files('NEW'));
  });

  test("works within the kernel, for someone who edits the kernel's file", () => {
    const path = 'kernel/waitq.asm';
    const { ask } = editing({ [path]: PACKAGE[path].replace('proc waitq_sleep\n', 'proc ‸waitq_sleep\n') });
    expect(ask('rename', 'doze_on').map((edit) => edit.path)).toContain('kernel/semaphore.asm');
  });

  test.each([
    ['‸a: nop\nb: nop', 'b', /defined twice/],
    ['b: nop\nproc f\n‸a: jmp b\nendp', 'b', /is taken/],
    ['‸b: nop\nproc f\na: jmp b\nendp', 'a', /is taken/],
    ['‸a: nop', 'eax', /cannot be a name/],
    ['‸a: nop', 'b c', /cannot be a name/],
    ['‸a: nop', '', /cannot be a name/],
    ['‸_start: nop', 'b', /starts there/],
    ['‸nop', 'b', /no name here/],
    ['.dd ‸STACK_GUARD', 'b', /no line defines/],
    ['.macro q n\n\\n\\()_x: .dd 0\n.endm\nq a\ninc ‸a_x', 'b', /pastes/],
    [onKernel('call ‸sem_p'), 'b', /installed kernel/],
    [onKernel('').replace('main', '‸main'), 'b', /installed kernel/],
    [`.equ ‸NPROC, 8\n${onKernel('')}`, 'b', /an option/],
  ])('refuses %j as %j', (text, name, why) => expect(() => renamed(text, name)).toThrow(why));
});

test('the outline nests, and has what macros declare', () => {
  const { service, path } = editing(`.scope s
.equ N, 1
.struct p
x: .dd 0
.ends
.macro var name
name: .dd 0
.endm
.endscope
s.var total
proc f
again: bogus
proc g
endp`);
  const shown = (entries) =>
    entries.map(({ kind, name, range, children }) => {
      const inner = children.length > 0 ? ` (${shown(children)})` : '';
      return `${kind} ${name} ${range.start.line + 1}-${range.end.line + 1}${inner}`;
    });
  expect(shown(service.outline(path))).toEqual([
    'scope s 1-9 (constant N 2-2,struct p 3-5 (field x 4-4),macro var 6-8)',
    'data total 10-10',
    'proc f 11-12 (label again 12-12)',
    'proc g 13-14',
  ]);
});
