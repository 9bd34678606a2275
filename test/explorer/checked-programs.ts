// Holds a search with checkers, which merges runs by their fingerprints, to random runs, which merge nothing.
import { expect } from 'vitest';
import { createCheckers } from '../../src/analysis/checkers/checkers';
import { Judge } from '../../src/analysis/judge';
import { explore } from '../../src/explorer/explore';
import { rulingOf } from '../../src/run/rulings';
import { boot, prepare } from '../../src/schedule/setup';
import { imageOf } from '../support/programs';
import { dice } from '../support/random-programs';
import { choicesOf } from './reference';

const FIXED = `.include "asm/machine.asm"
x: .dd 0
y: .dd 0
marks: .dd 0, 0
.sync marks
a: .dd 0
b: .dd 0
`;

const locked = (lock, label, inside) =>
  `${label}: lock bts dword [${lock}], 0 | jc ${label} | probe acquire, ${lock} | ${inside} | probe release, ${lock} | mov dword [${lock}], 0`;

/** Most accesses are guarded somehow, so that a program races on few schedules or none. */
function piece(d, cpus) {
  const access = d.pick([
    'mov dword [x], 1',
    'mov eax, [x]',
    'mov eax, [x]',
    'mov byte [y], 1',
    'mov eax, [y]',
  ]);
  const mark = d.pick(['[marks]', '[marks + 4]']);
  const [outer, inner] = d.pick(['ab', 'ab', 'ba']);
  return d.pick([
    `${access} | mov dword ${mark}, 1`,
    `cmp dword ${mark}, 1 | jne L | ${access} | L:`,
    `cmp dword ${mark}, 1 | jne L | ${access} | L:`,
    `mov dword ${mark}, ${d.below(2)}`,
    `lock or dword ${mark}, 0`,
    locked('a', 'L', access),
    locked('a', 'L', access),
    `cmp dword ${mark}, 1 | jne L | ${locked(outer, 'L_1', locked(inner, 'L_2', access))} | L:`,
    `mov dword [CPU_IPI], ${d.below(cpus)}`,
    locked(outer, 'L_1', locked(inner, 'L_2', access)),
    'sti | nop | cli',
    'push eax | pop eax',
  ]);
}

function checkedProgram(seed) {
  const d = dice(seed);
  const cpus = d.pick([2, 2, 3]);
  const entry = Array.from({ length: cpus }, (_, me) => `cpu_${me}`);
  let labels = 0;
  const lines = () => piece(d, cpus).replace(/\bL/g, `l${labels++}`).split(' | ');
  const bodies = entry.flatMap((name) => [
    `${name}: mov dword [VECTORS + 4 * VEC_IPI], offset handler`,
    ...Array.from({ length: 1 + d.below(5 - cpus) }, lines).flat(),
    'halt',
  ]);
  return {
    source: `${FIXED}handler: ${d.pick(['mov ecx, [x]', 'mov dword [marks], 1'])}\niret\n${bodies.join('\n')}\n`,
    options: {
      cpus,
      entry,
      ram: 0x10000,
      model: d.pick(['sc', 'tso']),
      check: d.pick([['races'], ['races'], ['order'], ['races', 'order']]),
    },
  };
}

function randomVerdict(setup, machine, reset, d) {
  machine.restore(reset);
  const judge = new Judge(machine, setup.checks);
  const checkers = createCheckers(machine, setup.checks.check);
  machine.setObservers(checkers);
  let choice = d.pick(choicesOf(machine));
  for (let step = 0; step < 400; step++) {
    if (!machine.allows(choice) || d.chance(0.3)) choice = d.pick(choicesOf(machine));
    machine.apply(choice);
    const finding = rulingOf(judge, checkers);
    if (finding) return finding.verdict;
  }
  return 'ok';
}

/** A failure needs no second opinion: `explore` throws unless a replay confirms it. Returns the verdict. */
export function checkAgainstRuns(seed, runs) {
  const { source, options } = checkedProgram(seed);
  const setup = prepare(imageOf(source), options, true);
  const { verdict } = explore(setup, { strategy: 'exhaustive', maxStates: 5000 });
  const machine = boot(setup);
  const reset = machine.snapshot();
  const d = dice(seed);
  for (let run = 0; verdict === 'ok' && run < runs; run++)
    expect(randomVerdict(setup, machine, reset, d), `seed ${seed}\n${source}`).toBe('ok');
  return verdict;
}
