// Runs a program on plain `step`, the interpreter and the translator side by side, under the same choices.
import { expect } from 'vitest';
import { Cpu } from '../../src/machine/layout';
import { SeededScheduler } from '../../src/schedule/seeded';
import { boot, prepare } from '../../src/schedule/setup';
import { translatorWith } from '../../src/translator/translator';

/** Compiles whatever has run twice, in batches large enough to keep the tests quick. */
export const EAGER = { warmUp: 0, shortestRun: 1, hot: 2, regionCost: 100, stepCost: 2 };

/** A machine with the translator, and that engine. */
export function translated(setup, factory = translatorWith(EAGER), host = {}) {
  const engines = [];
  const machine = boot(setup, host, (...parts) => {
    engines.push(factory(...parts));
    return engines[0];
  });
  return { machine, engine: engines[0] };
}

function sameCpus(a, b) {
  const end = a.record(a.cpus);
  for (let i = a.record(0); i < end; i++) if (a.words[i] !== b.words[i]) return false;
  return true;
}

const cpusOf = (machine) => [...machine.words.subarray(machine.record(0), machine.record(machine.cpus))];

/**
 * Compares the CPUs after every slice, and all state now and then, or always if `thorough`. `meddle(machine, slice)` is called on each
 * machine before each slice. Returns the translator's machine, and the share of its steps that compiled code took.
 */
export function lockstep(
  image,
  { steps = 20_000, policy = {}, meddle = undefined, thorough = false, ...options } = {},
) {
  const setup = prepare(image, { ram: 1 << 20, ...options }, options.timeless);
  const outputs = [[], [], []];
  const [first, second, third] = outputs.map((output) => ({ output: (byte) => output.push(byte) }));
  const plain = boot(setup, first);
  plain.observe({ step() {} });
  const { machine, engine } = translated(setup, translatorWith({ ...EAGER, ...policy }), third);
  const others = [boot(setup, second), machine];
  const scheduler = new SeededScheduler(options);
  const context = (other, pc) =>
    `${other === machine ? 'translator' : 'interpreter'}, seed ${options.seed}, from pc 0x${pc.toString(16)} to step ${plain.steps}`;

  let digestAt = 1000;
  for (let slice = 0; plain.steps < steps && !plain.ending; slice++) {
    if (meddle) for (const each of [plain, ...others]) meddle(each, slice);
    const choice = scheduler.next(plain);
    if (typeof choice === 'string') break;
    const pc = plain.register(choice.cpu ?? 0, Cpu.Pc);
    for (const other of others) other.clock.nextDue = plain.clock.nextDue;
    const taken = plain.apply(choice);
    const whole = thorough || plain.steps >= digestAt;
    if (whole) digestAt = plain.steps * 1.5;
    for (const other of others) {
      const took = other.apply(choice);
      if (took !== taken || !sameCpus(plain, other))
        expect([took, cpusOf(other)], context(other, pc)).toEqual([taken, cpusOf(plain)]);
      if (whole) expect(other.digest(), context(other, pc)).toBe(plain.digest());
    }
  }
  const summary = (each) => [each.digest(), each.steps, each.ending, each.progress, each.depthReached];
  for (const other of others) expect(summary(other), `seed ${options.seed}`).toEqual(summary(plain));
  expect(outputs.slice(1)).toEqual([outputs[0], outputs[0]]);
  return { machine, output: String.fromCharCode(...outputs[0]), share: engine.compiledSteps / machine.steps };
}
