// The engines agree, whatever the program and the schedule. Each function tries one seed.
import { Access } from '../../src/machine/observer';
import { imageOf } from '../support/programs';
import { asLifted, dice, wildProgram } from '../support/random-programs';
import { lockstep } from './lockstep';
import { heapProgram, probingProgram, tameProgram } from './programs';

function optionsOf(seed) {
  const d = dice(seed);
  return {
    seed,
    cpus: d.pick([1, 2, 3]),
    quantum: d.pick([5, 20, 60, 300]),
    check: ['none'],
    timeless: d.chance(0.2),
    policy: { regionSize: d.pick([70, 2000, 2000]) },
  };
}

/** Every other program may touch unaligned memory, and so on. */
const imageFor = (program, seed) => (seed % 2 ? imageOf(program(seed)) : asLifted(imageOf(program(seed))));

export const agreeOnTame = (seed) =>
  lockstep(imageFor(tameProgram, seed), { ...optionsOf(seed), steps: 12_000 });

export const agreeOnWild = (seed) =>
  lockstep(imageFor(wildProgram, seed), { ...optionsOf(seed), check: seed % 4 ? ['none'] : [], steps: 8000 });

export const agreeUnderTso = (seed) =>
  lockstep(imageFor(seed % 4 ? tameProgram : wildProgram, seed), {
    ...optionsOf(seed),
    model: 'tso',
    bufferDepth: [8, 1, 3, 64, 2][seed % 5],
    quantum: [20, 60, 300][seed % 3],
    steps: 6000,
  });

export function agreeOnHeap(seed) {
  const saved = new Map();
  const meddle = (machine, slice) => {
    if (slice % 40 === 10) saved.set(machine, machine.snapshot());
    if (slice === 30) machine.restore(saved.get(machine));
  };
  return lockstep(imageOf(heapProgram(seed)), {
    ...optionsOf(seed),
    timeless: false,
    quantum: 60,
    steps: 6000,
    meddle,
  });
}

/** Comparing digests takes the changed pages, so a write that failed to note its page shows at the next one. */
export const agreeOnProbes = (seed) =>
  lockstep(imageOf(probingProgram(seed)), { ...optionsOf(seed), quantum: 25, steps: 1500, thorough: true });

/** With breakpoints that come and go, snapshots, and later a watchpoint and an observer of probes. */
export function agreeWhileDebugged(seed) {
  const image = imageOf(tameProgram(seed));
  const d = dice(seed);
  const sets = [0, 1, 4].map((length) => Array.from({ length }, () => d.pick(image.lines).address));
  const { start } = seed % 3 === 0 ? image.userData : image.data;
  const heard = new Map();
  const meddle = (machine, slice) => {
    if (slice % 20 === 0) machine.setBreakpoints(sets[(slice / 20) % sets.length]);
    if (slice % 50 === 49) machine.snapshot();
    if (slice !== 150) return;
    const events = [];
    const hear = (cpu, kind, x) => events.push([machine.steps, machine.pc(cpu), kind, x].join());
    const access = (cpu, kind, address) => address === start && hear(cpu, kind, address);
    machine.observe({ watch: [{ start, end: start + 4 }], access, probe: hear });
    heard.set(machine, events);
  };
  const result = lockstep(image, { ...optionsOf(seed), quantum: 40, steps: 10_000, meddle });
  return { ...result, heard: [...heard.values()] };
}

/** The observer may hear of an instruction twice, so it keeps a set. It declines every third address. */
export function agreeWhenSwift(seed) {
  const heard = [];
  const meddle = (machine, slice) => {
    if (slice > 0) return;
    const events = new Set();
    const hear = (cpu, ...what) => events.add([machine.pc(cpu), ...what].join());
    const access = (cpu, kind, address, size) => kind < Access.Inspect && hear(cpu, kind, address, size);
    const probe = (cpu, kind, x, y) => hear(cpu, 'probe', kind, x, y);
    const swift = { access: (...args) => args[2] % 3 !== 0 && Boolean(access(...args)), probe };
    machine.observe({ access, probe, swift });
    heard.push(events);
  };
  const result = lockstep(imageOf(tameProgram(seed)), {
    ...optionsOf(seed),
    quantum: 60,
    steps: 6000,
    meddle,
  });
  return { ...result, heard: heard.map((events) => [...events].sort()) };
}
