import { describe, expect, test } from 'vitest';
import { HAS_GCC } from '../../x86/support';
import { bank, debug } from '../support';

const inPay = (level = '0', options = {}) => {
  const run = debug(bank('gcc', level), { engine: 'interpreter', ...options });
  run('tbreak 27 if amount == 51', 'continue');
  return run;
};

describe.skipIf(!HAS_GCC)('variables of C (need gcc for i386)', () => {
  test('print shows each kind of value, and says what is wrong', () => {
    const run = inPay();
    const answers = {
      'p amount - cost': 'amount - cost = 45 (0x2d)',
      'p *to': '*to = {balance = 64, kind = CURRENT, name = "bob", open = 0, next = 0x0}',
      'p to->name[0]': "to->name[0] = 98 'b'",
      'p/x -amount': '-amount = 0xffffffcd',
      'p to == accounts[0].next': 'to == accounts[0].next = 1 (0x1)',
      'p costs': "error: unknown symbol 'costs'; did you mean 'cost'?",
      'p i': "error: unknown symbol 'i'; it is a variable of frame 1 ('frame 1')",
      'p to->next->balance': 'error: cannot read 0x0: there is no memory there',
      'whatis to->name': 'to->name: char [8]',
      'set *to = 1': 'error: cannot set *to: set its members one by one',
      'break turnover': "error: 'turnover' is data, not code; try 'watch turnover'",
    };
    for (const [line, answer] of Object.entries(answers)) expect(run(line)).toBe(`${answer}\n`);
    expect(run('p to')).toMatch(/^to = \(struct account \*\) 0x\w+ <accounts\[1\]>\n$/);
    expect(run('p accounts')).toMatch(/^accounts = \{\n {2}\[0\] = \{balance = /);
    expect(run('info locals')).toMatch(/^to = 0x.*\namount = 51\ncost = 6\n$/);
    expect(run('up', 'info locals')).toMatch(/^i = 1\narg = 0x\w+ <accounts\[1\]>\n$/);
    expect(run.target.complete('p accounts[0].next->ba')[0]).toEqual(['accounts[0].next->balance']);
  });

  test.each(['0', 'g'])('at -O%s, set changes what the program then uses', (level) => {
    const run = inPay(level);
    run('set cost = 1', 'set to->open = 3', 'set turnover = 1LL << 40', 'set to->balance -= 64', 'next 2');
    expect(run('p *to')).toContain('balance = 50, kind = CURRENT, name = "bob", open = 1,');
    expect(run('p turnover')).toBe(`turnover = ${2 ** 40 + 51}\n`);
  });

  test('what the compiler has dropped says so', () => {
    const run = debug(bank('gcc', '2'), { engine: 'interpreter' });
    expect(run('tbreak 45', 'continue', 'info locals')).toContain('product = <optimized out>');
    expect(run('p product + 1')).toBe('product + 1 = <optimized out>\n');
    expect(run('set product = 1')).toContain('optimized it out');
  });

  test('a watch through a pointer outlasts the call, and one on a local does not', () => {
    const run = inPay();
    expect(run('watch to->balance', 'continue')).toContain('Old value = 64\nNew value = 109');
    expect(run('continue')).toContain('New value = 155');
    expect(run('delete', 'watch cost', 'continue')).toMatch(/^assertion: /m);
  });

  test('a local in a register is watched', () => {
    const run = inPay('g');
    expect(run('up', 'watch i', 'continue')).toContain('Old value = 1\nNew value = 2');
  });

  test('under TSO a thread sees its own locals, and a global tells of its buffered store', () => {
    const run = debug(bank(), { engine: 'interpreter', model: 'tso' });
    run('start', 'advance 26');
    expect(run.value('cost')).toBe(1);
    expect(run('next 2', 'p to->balance')).toMatch(/= 10 .*\n {2}CPU 0 has a store of 15 /);
  });
});
