// Hovering and completion.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { KEYWORDS } from '../../../src/assembler/reading/reader';
import { DIRECTIVES } from '../../../src/editor/service/keywords';
import { UserError } from '../../../src/isa/user-error';
import { editing, onKernel } from './support';

function hover(text) {
  const found = editing(text).ask('hover');
  return found && [found.code, found.comment, ...found.facts].join('\n');
}

test.each([
  ['lock ‸xadd [ebx], eax', /^xadd r\/m, r\n.*old value.*may change ZF.*With `lock`/s],
  ['‸JNZ $', /^jnz label.*not equal/s],
  ['‸cli', /faults in user mode/],
  ['‸lock inc [ebx]', /one step/],
  ['probe ‸acquire, 1', /^probe acquire, /],
  ['‸.rept 2\n.endr', /^.rept count/],
  ['mov ‸ah, 1', /second byte of eax/],
  ['.equ N, M * 2 ; twice\n.equ M, 0x10\nbogus ‸N', /^.equ N, M \* 2\ntwice\nEquals 32 \(0x20\)/],
  ['.set N, 1\n.dd ‸N\n.set N, 2', /Equals 1\./],
  ['.struct p\nx: .dd 0\ny: .db 0, 0\n.ends\n.dd p.‸y', /At offset 4, 2 bytes/],
  ['.struct p\nx: .dd 0\ny: .db 0\n.ends\n.instance ‸p', /8 bytes: `x` at 0, `y` at 4/],
  [
    '; Not this.\n\n; f(eax = n)\n; May sleep.\nproc f\nret\nendp\ncall ‸f',
    /^proc f\nf\(eax = n\)\nMay sleep.\nAt address/,
  ],
  ['; Adds.\n.macro bump n, by=1\n.endm\n‸bump 1', /^.macro bump n, by=1\nAdds./],
  ['test: nop\njmp ‸test', /^test: nop/],
  [onKernel('call ‸sem_v'), /sem_v\(eax = semaphore\)\nNever sleeps/],
])('hovering on %j', (text, said) => expect(hover(text)).toMatch(said));

test.each(['nop ; ‸nop', 'print "‸nop"', '‸', 'jmp ‸mov'])('%j has no hover', (text) => {
  expect(hover(text)).toBeUndefined();
});

test('every directive has its help', () => {
  expect([...DIRECTIVES.keys()].sort()).toEqual(KEYWORDS.toSorted());
});

describe('completion', () => {
  const PROCS = 'n: .dd 0\n.macro bump\n.endm\nproc f\nmine: ret\nendp\n';

  test.each([
    [
      `${PROCS}proc g\nours: jmp ‸\nendp`,
      ['ours', 'n', 'f', 'eax', 'offset'],
      ['mine', 'f.mine', 'bump', 'mov'],
    ],
    [`${PROCS}proc g\nours: nop\njmp ‸`, ['ours'], []],
    [`${PROCS}jmp f.‸`, ['f.mine'], ['mine']],
    [`${PROCS}  ‸`, ['bump', 'mov', 'lock', '.dd', 'proc'], ['n', 'eax']],
    [`${PROCS}x: lock i‸`, ['inc'], ['n']],
    [`${PROCS}.macro m count\nagain: add eax, ‸\n.endm`, ['count', 'again', 'n'], ['mine']],
    [`${PROCS}probe ‸`, ['acquire'], ['n']],
    [`${PROCS}probe acquire, ‸`, ['n'], ['acquire']],
    ['.struct p\nx: .dd 0\n.ends\nn: .instance ‸', ['p'], ['n']],
    ['.scope s\nown: .dd ‸\n.endscope', ['own'], []],
    [onKernel('call sem‸'), ['sem_p', 'sem.value', 'CPU_TIMER'], ['sem_data', 'waitq_sleep', 'kernel.sem_p']],
    [onKernel('call kernel.‸'), ['kernel.waitq_sleep'], []],
    [{ 'main.asm': '.include "‸', 'b.asm': '' }, ['b.asm'], ['main.asm']],
    ['.include "ker‸', ['kernel/kernel.asm', 'asm/locks/tas.asm'], ['kernel/boot.asm']],
  ])('at %j', (text, offered, hidden) => {
    const names = editing(text)
      .ask('completions')
      .items.map(({ name }) => name);
    expect(names).toEqual(expect.arrayContaining(offered));
    expect(names.filter((name) => hidden.includes(name))).toEqual([]);
  });

  test.each(['nop ; ‸', 'print "a ‸', 'mov eax, 1‸', 'proc ‸'])('%j has none', (text) => {
    expect(editing(text).ask('completions').items).toEqual([]);
  });

  test('replaces the whole of a dotted name', () => {
    const { ask, textAt } = editing('.struct p\nx: .dd 0\n.ends\nmov eax, [ebx+p.‸]');
    const { range, items } = ask('completions');
    expect(textAt(range)).toBe('p.');
    expect(items).toContainEqual({ name: 'p.x', kind: 'field', detail: 'At offset 0' });
  });
});

test('no text and no place makes the service fail', () => {
  const piece = fc.constantFrom(
    ...String.raw`a b a.b a: b: proc endp .macro .endm .struct .ends .scope .endscope .export .equ .set .if .else
      .endif .irp .rept .endr .instance .dd .include "main.asm" lock mov probe eax , [ 1 $ \a a... ; " é`.split(
      /\s+/,
    ),
  );
  const line = fc.array(piece, { maxLength: 4 }).map((pieces) => pieces.join(' '));
  const position = fc.record({ line: fc.nat(12), character: fc.nat(12) });
  const property = fc.property(fc.array(line, { maxLength: 12 }), position, (lines, at) => {
    const { service, path } = editing(lines.join('\n'));
    for (const question of ['problems', 'outline', 'hover', 'completions', 'definition', 'references'])
      structuredClone(service[question](path, at));
    try {
      service.rename(path, at, 'c');
    } catch (error) {
      expect(error).toBeInstanceOf(UserError);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
