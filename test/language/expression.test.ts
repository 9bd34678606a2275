import fc from 'fast-check';
import { expect, test } from 'vitest';
import { UserError } from '../../src/isa/user-error';
import { compileExpression, PC_REGISTER } from '../../src/language/expression';
import { ExpressionParser } from '../../src/language/parser';
import { attempt, dwordsOf } from '../assembler/support';

const { image } = attempt(`
.equ N, 3
.struct pair
a: .dd 5
b: .dd 6
.ends
total: .dd -1, total
flags: .db 200
two: .instance pair
proc f
again: nop
endp
proc g
again: nop
endp`);
const memory = new DataView(image.data.bytes.buffer);
const inData = (address) => {
  if (address < image.data.start || address > image.data.start + 16) throw new UserError('unmapped');
  return address - image.data.start;
};
const view = {
  cpus: 2,
  currentCpu: 1,
  readWord: (address) => memory.getUint32(inData(address), true),
  readByte: (address) => memory.getUint8(inData(address)),
  register: (cpu, n) => 0x100 * (cpu + 1) + n,
  pc: (cpu) => 0x1000 + 4 * cpu,
  flags: (cpu) => 0x40 + cpu,
};
const evaluate = (text, options?) => compileExpression(text, image, options).evaluate(view);

test('the grammar passes the validations that are skipped at run time', () => {
  expect(() => new ExpressionParser(true)).not.toThrow();
});

test.each([
  ['total', 0x2000],
  ['[total]', -1],
  ['[total] == 0xffffffff', 1],
  ['[[total + 4]] * N', -3],
  ['byte [flags]', 200],
  ['[two + pair.b] + [two.a]', 11],
  ['ECX', 0x201],
  ['bl', 3],
  ['cpu0.ebx + $eax', 0x303],
  ['pc - cpu0.eip', 4],
  ['$flags', 0x41],
  ['cpu0.flags', 0x40],
  ["eax ? 'a' : [0]", 97],
  ['!eax && [0] || N', 1],
  ['g.again', 0x1004],
])('%s is %i', (text, value) => {
  expect(evaluate(text)).toBe(value);
});

test('local names are those of the code at pc', () => {
  expect([evaluate('again', { pc: 0x1000 }), evaluate('again', { pc: 0x1004 })]).toEqual([0x1000, 0x1004]);
});

test('what an expression reads', () => {
  expect(compileExpression('[total + 2 * 2] + byte [flags] + cpu0.pc + cl', image).reads).toEqual({
    addresses: [0x2004, 0x2008],
    computed: false,
    registers: [
      { cpu: 0, register: PC_REGISTER },
      { cpu: undefined, register: 1 },
    ],
  });
  expect(compileExpression('[[total]]', image).reads).toMatchObject({ addresses: [0x2000], computed: true });
});

test.each([
  ['', /empty/],
  ['1 + [totl]', /unknown symbol 'totl' at column 6 .*did you mean 'total'/],
  ['cpu1.eaz', /did you mean 'cpu1.eax'/],
  ['again', /'f.again' or 'g.again'/],
  ['[total] = 1', /'=='/],
  ['(1', /expected '\)'/],
  ['total[1]', /\[total \+ 4 \* i\]/],
  ['1 / (eax - eax)', /division by zero/],
  ['cpu2.eax', /no CPU 2/],
  ['[0]', /unmapped/],
  ['\x1b', /^[ -~]*U\+001B[ -~]*$/],
])('%j is refused', (text, pattern) => {
  expect(() => evaluate(text)).toThrow(UserError);
  expect(() => evaluate(text)).toThrow(pattern);
});

test("operators group as JavaScript's do, on a machine and in the assembler", () => {
  const operator = fc.constantFrom(...'+ - * & | ^ < <= > >= == !='.split(' '));
  const term = fc.tuple(fc.constantFrom('', '', '- ', '~', '!'), fc.nat(9)).map((parts) => parts.join(''));
  const text = fc
    .tuple(term, fc.array(fc.tuple(operator, term), { maxLength: 7 }))
    .map((parts) => parts.flat(2).join(' '));
  const agree = (source) => {
    const expected = new Function(`return (${source}) | 0`)();
    expect([evaluate(source), ...dwordsOf(`.dd ${source}`)]).toEqual([expected, expected]);
  };
  fc.assert(fc.property(text, agree), { seed: 1, numRuns: 200 });
});
