// A search may merge two states only if the checkers' fingerprints are equal too. That must lose nothing.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createCheckers } from '../../src/analysis/checkers/checkers';
import { SeededScheduler } from '../../src/schedule/seeded';
import { boot, prepare } from '../../src/schedule/setup';
import { translatorWith } from '../../src/translator/translator';
import { imageOfFile, machineOf } from '../support/programs';
import { lines } from './support';

const STATEMENTS = [
  'mov eax, [x]',
  'mov dword [x], 0',
  'mov dword [f], 0',
  'mov ecx, [f]',
  'lock and dword [g], 0',
  'probe signal, x',
  'probe await, x',
];

test('equal fingerprints have equal futures', () => {
  const body = fc.array(fc.constantFrom(...STATEMENTS), { minLength: 3, maxLength: 4 });
  let merged = 0;
  const property = fc.property(body, body, (a, b) => {
    // Nothing changes a value, so only the checker can tell two orders of the same steps apart.
    const source = ['x: .dd 0 | g: .dd 0 | .sync | f: .dd 0', 'a: nop', ...a, 'halt', 'b: nop', ...b, 'halt'];
    const machine = machineOf(lines(source.join('\n')), { entry: ['a', 'b'], ram: 1 << 18 });
    const futures = new Map();
    const future = (checker) => {
      if (checker.finding) return '!';
      const key = `${machine.pc(0)} ${machine.pc(1)} ${checker.fingerprint()}`;
      const here = machine.snapshot();
      const branches = [0, 1].map((cpu) => {
        machine.restore(here);
        if (machine.instruction(cpu).args.length === 0) return '';
        const copy = checker.clone();
        machine.setObservers([copy]);
        machine.run(cpu, 1);
        return future(copy);
      });
      const tree = `(${branches})`;
      if (futures.has(key)) merged++;
      if ((futures.get(key) ?? tree) !== tree) expect.fail(`two futures for ${key}`);
      futures.set(key, tree);
      return tree;
    };
    machine.run(0, 1);
    machine.run(1, 1);
    future(createCheckers(machine, ['races'])[0]);
  });
  fc.assert(property, { seed: 1, numRuns: 20 });
  expect(merged).toBeGreaterThan(250);
});

test('the shortcut for compiled code remembers just what the long way does', () => {
  const setup = prepare(imageOfFile('test/bench/workloads/semaphores.asm'), { cpus: 3 });
  const eager = translatorWith({ warmUp: 0, hot: 4, regionCost: 1, stepCost: 1 });
  const [short, long] = [eager, undefined].map((engine) => {
    const machine = boot(setup, {}, engine);
    const [checker] = createCheckers(machine, ['races']);
    const source = new SeededScheduler({});
    const { touch } = checker;
    const copies = [];
    let longWays = 0;
    checker.touch = (...args) => ++longWays && touch.apply(checker, args);
    machine.setObservers([checker]);
    while (copies.length < 3) {
      machine.apply(source.next(machine));
      // A copy must not share the marks that the shortcut reuses.
      if (machine.steps > 20_000 * (copies.length + 1)) copies.push(checker.clone());
    }
    return { fingerprints: copies.map((copy) => copy.fingerprint()), longWays };
  });
  expect(short.fingerprints).toEqual(long.fingerprints);
  expect(short.longWays).toBeLessThan(0.8 * long.longWays);
});
