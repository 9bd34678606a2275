import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { viewOf } from '../../src/analysis/view';
import { compileC } from '../../src/language/c/compile';
import { compileAssembly, compileExpression } from '../../src/language/expression';
import { machineOf, runProgram } from '../support/programs';
import { HAS_GCC, imageFrom, objectOf } from '../x86/support';

const GLOBALS = `
typedef unsigned char byte_t;
enum state { IDLE, BUSY = 5, GONE = -1 };
struct account { short id; long long balance; unsigned low : 3; int high : 9; union { char tag[4]; int word; }; };
struct node { int value; struct node *next; };
struct account accounts[3] = { [2] = { -7, 1LL << 40, 5, -200, { "abc" } } };
struct node tail = { 2, 0 }, head = { 1, &tail }, *list = &head;
int grid[2][3] = { { 1, 2, 3 }, { 4, 5, 6 } }, i = 1, minus = -9;
unsigned big = 4000000000u;
signed char tiny = -3;
byte_t small = 200;
_Bool yes = 1;
enum state state = GONE;
void *opaque = &head;
`;

const EXPRESSIONS =
  `accounts[2].balance + 1; accounts[i + 1].id; accounts[2].low; accounts[2].high; accounts[2].tag[1]
(accounts + 2)->word; list->next->value; (*list).value; !list->next->next; list->next == &tail; grid[i][2]; **grid
*(grid[1] + 1); &grid[1][2] - &grid[0][0]; sizeof accounts / sizeof accounts[0]; sizeof(struct node *); big > minus
minus / 2; minus % 4; minus >> 1; big >> 1; big + big; big + 1LL; -big; ~small; tiny * small; (byte_t)minus
(unsigned short)tiny; (_Bool)256; state == GONE; BUSY + 1; ((struct node *)opaque)->value; *(char *)&minus
i ? minus : big; 010 + 0x10 + 'a' + i; i - 2 < 0u; 0xffffffff + i; 4294967295 + i; list->next->next && list->next->next->value`.split(
    /; |\n/,
  );

const operand = fc.constantFrom(
  'i',
  'minus',
  'big',
  'tiny',
  'small',
  'yes',
  'accounts[2].balance',
  '3u',
  '7',
);
const operator = fc.constantFrom(...'+ - * & | ^ < >= == != && ||'.split(' '));
const random = fc.sample(
  fc.tuple(operand, operator, operand, operator, fc.constantFrom('', '-', '~', '(short)'), operand),
  { seed: 1, numRuns: 150 },
);

describe.skipIf(!HAS_GCC)('expressions of C (need gcc for i386)', () => {
  const texts = [...EXPRESSIONS, ...random.map((parts) => `${parts.join(' ')} + i`)];
  let ran = null;
  const finished = () => {
    const body = texts.map((text, n) => `answers[${n}] = ${text};`).join('\n');
    const source = `${GLOBALS}long long answers[${texts.length}];\nint main(void) {\n${body}\nreturn 0;\n}`;
    ran ??= runProgram(imageFrom([objectOf('a.c', source, { flags: ['-w', '-fwrapv'] })]), {
      cpus: 1,
      show: ['list->next->value', 'big', '[i]'],
      expect: ['accounts[2].id == 7'],
    });
    return ran;
  };

  test('each has the value that the compiler gives it', () => {
    const { machine } = finished();
    const other = (name) => compileAssembly(name, machine.image);
    const value = (text) => compileC(text, machine.image, { other }).scalar()(viewOf(machine));
    for (const [n, text] of texts.entries()) expect(value(text), text).toBe(value(`answers[${n}]`));
    expect(value('answers[0]')).toBe(2n ** 40n + 1n);
  });

  test('--show and --expect take them, beside the notation of assembly', () => {
    const { values, verdict, message, machine } = finished();
    expect([values, verdict]).toEqual([[2, 4000000000, 1], 'assertion']);
    expect(message).toContain('accounts[2].id == 7 does not hold');
    const reads = (text) => compileExpression(text, machine.image).reads;
    expect(reads('grid[1][2]')).toMatchObject({ addresses: [expect.any(Number)], computed: false });
    expect(reads('grid[i][2] + $eax')).toMatchObject({ computed: true, registers: [{ register: 0 }] });
  });

  test.each([
    ['list->valeu', "struct node has no member 'valeu'; did you mean 'value'?"],
    ['head', 'struct node is not a whole number'],
    ['grid', 'name an element'],
    ['*opaque', 'must be cast first'],
    ['i +', "expected a value after '+'"],
    ['i = 2', "a comparison is written '=='"],
    ['main(i)', 'cannot call a function'],
    ['(struct nod *)i', "no struct 'nod'"],
    ['i + minsu', "did you mean 'minus'?"],
    ['minus / (i - 1)', 'division by zero'],
    ['tail.next->value', 'cannot read 0x0'],
    ['&accounts[0].low', 'a bit field has no address'],
  ])('%s is refused', (text, why) => {
    const { machine } = finished();
    expect(() => compileExpression(text, machine.image).evaluate(viewOf(machine))).toThrow(why);
  });
});

test('ax and ah are parts of eax, unless the program has such a name', () => {
  const machine = machineOf('.equ bx, 7\n_start: mov eax, 0x12348678\nhalt');
  machine.run(0, 1);
  const value = (text) => compileExpression(text, machine.image).evaluate(viewOf(machine));
  expect(['ax', 'cpu0.ah', 'bx', '$bx'].map(value)).toEqual([0x8678, 0x86, 7, 2]);
});
