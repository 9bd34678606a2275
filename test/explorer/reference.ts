// The plainest search there is, to hold the explorer to: every step makes a state, known by its digest. It shares
// no code with the explorer.
import { Judge } from '../../src/analysis/judge';
import { boot } from '../../src/schedule/setup';

export function choicesOf(machine) {
  const choices = machine.armedEvents();
  for (let cpu = 0; cpu < machine.cpus; cpu++) {
    for (let value = 0; value < machine.alternatives(cpu); value++)
      choices.push({ kind: 'choose', cpu, value });
    choices.push({ kind: 'run', cpu, steps: 1 }, { kind: 'drain', cpu });
  }
  return choices.filter((choice) => machine.allows(choice));
}

const agentOf = ({ kind, cpu, disk }) => `${kind === 'choose' ? 'run' : kind} ${cpu ?? disk}`;

/** The states that edges lead to from `start`, itself only by way of a cycle. */
function reached(start, next) {
  const seen = new Set(next(start));
  for (const state of seen) for (const other of next(state)) seen.add(other);
  return seen;
}

function hasDeadlock(states) {
  for (const state of states) for (const { to } of state.edges) to?.from.push(state);
  const good = new Set(states.filter(({ edges }) => edges.some(({ to, progress }) => !to || progress)));
  for (const state of good) for (const earlier of state.from) good.add(earlier);
  return good.size < states.length;
}

function hasStarvation(states) {
  for (const want of new Set(states.flatMap(({ wants }) => wants))) {
    const left = new Set(states.filter(({ wants }) => wants.includes(want)));
    for (const start of left) {
      const after = reached(start, ({ edges }) => edges.map(({ to }) => to).filter((to) => left.has(to)));
      const component = [...reached(start, ({ from }) => from.filter((state) => after.has(state)))];
      const inside = new Set(component);
      const moves = (agent) =>
        component.some(({ edges }) => edges.some((edge) => edge.agent === agent && inside.has(edge.to)));
      const rests = (agent) => component.some(({ edges }) => edges.every((edge) => edge.agent !== agent));
      if (inside.size > 0 && start.edges.every(({ agent }) => moves(agent) || rests(agent))) return true;
      for (const state of [start, ...component]) left.delete(state);
    }
  }
  return false;
}

/** The verdicts that the explorer may give, and the outcomes. Undefined if there are more states than `limit`. */
export function referenceSearch(setup, limit) {
  const machine = boot(setup);
  const judge = new Judge(machine, setup.checks);
  const verdicts = new Set();
  const outcomes = new Set();
  const known = new Map();
  const arrive = () => {
    const { ending } = machine;
    const finding = judge.finding();
    if (ending?.kind === 'halted' || ending?.kind === 'poweroff') outcomes.add(judge.values().join());
    if (finding) {
      if (finding.verdict !== 'ok') verdicts.add(finding.verdict);
      return undefined;
    }
    const digest = machine.digest();
    if (!known.has(digest)) {
      const wants = machine.ledger.actors().flatMap(({ id, wants }) => wants.map((lock) => `${id} ${lock}`));
      known.set(digest, { snapshot: machine.snapshot(), wants, edges: [], from: [] });
    }
    return known.get(digest);
  };
  arrive();
  for (const state of known.values()) {
    if (known.size > limit) return undefined;
    machine.restore(state.snapshot);
    for (const choice of choicesOf(machine)) {
      const { progress } = machine;
      machine.restore(state.snapshot);
      machine.apply(choice);
      state.edges.push({ agent: agentOf(choice), progress: machine.progress !== progress, to: arrive() });
    }
  }
  const states = [...known.values()];
  if (verdicts.size === 0 && hasDeadlock(states)) verdicts.add('deadlock');
  if (verdicts.size === 0 && setup.checks.check.includes('starvation') && hasStarvation(states))
    verdicts.add('starvation');
  return { verdicts: verdicts.size > 0 ? [...verdicts] : ['ok'], outcomes, states: states.length };
}
