// Turns the state of a machine into a verdict: its own endings, `.expect` and `.invariant`.
// It keeps no state, so it serves a run, the debugger and the explorer alike.

import type { Condition, Image } from '../isa/image';
import { REGISTERS } from '../isa/registers';
import { naming, UserError } from '../isa/user-error';
import { compileExpression, type Expression, type MachineView } from '../language/expression';
import { symbolTable } from '../language/symbols';
import type { Block, Ending } from '../machine/ending';
import type { Machine } from '../machine/machine';
import type { Checks } from '../schedule/setup';
import type { Finding } from '../schedule/verdict';
import { hex } from '../text/words';
import { processesCutOff, returnedProcess, whereEnded } from './blame';
import { nameAccess } from './c/places';
import { actorName, lineName, placeName, quoted, statementAt } from './names';
import { hasThreads } from './uses';
import { viewOf } from './view';

export interface Requirement {
  readonly expression: Expression;
  /** `counter.asm:3: .expect [total] == 6`. */
  readonly title: string;
}

function requirements(
  image: Image,
  word: string,
  own: readonly Condition[],
  given: readonly string[],
): Requirement[] {
  const requirement = (title: string, text: string): Requirement => ({
    title,
    expression: naming(title, () => compileExpression(text, image)),
  });
  return [
    ...own.map((condition) =>
      requirement(`${lineName(image, condition)}: .${word} ${condition.text}`, condition.resolved),
    ),
    ...given.map((text) => requirement(`--${word} ${text}`, text)),
  ];
}

/** ` that was allocated at box.c:25 and freed at box.c:17`. */
function historyOf({ image, program }: Machine, { allocatedAt, freedAt }: Block): string {
  const call = (returnTo: number): string => placeName(image, program.before(returnTo)?.address ?? returnTo);
  return ` that was allocated at ${call(allocatedAt)}${freedAt === undefined ? '' : ` and freed at ${call(freedAt)}`}`;
}

export class Judge {
  readonly expects: readonly Requirement[];
  readonly invariants: readonly Requirement[];
  readonly shows: readonly Requirement[];
  private readonly view: MachineView;

  /** Throws a `UserError` if an expression is malformed. */
  constructor(
    private readonly machine: Machine,
    checks: Checks,
  ) {
    const { image } = machine;
    this.expects = requirements(image, 'expect', image.expects, checks.expect);
    this.invariants = requirements(image, 'invariant', image.invariants, checks.invariant);
    this.shows = requirements(image, 'show', [], checks.show);
    this.view = viewOf(machine);
    for (const { title, expression } of [...this.expects, ...this.invariants, ...this.shows]) {
      const absent = expression.reads.registers.find(({ cpu }) => cpu !== undefined && cpu >= machine.cpus);
      if (absent)
        throw new UserError(`${title}: there is no CPU ${absent.cpu}; the last is CPU ${machine.cpus - 1}`);
    }
  }

  /** The verdict on the present state, or undefined if the run goes on. */
  finding(): Finding | undefined {
    const { ending } = this.machine;
    const ended = ending && this.describe(ending);
    if (ended && ended.verdict !== 'ok') return ended;
    const expects = ending?.kind === 'abandoned' ? [] : this.expects;
    return this.firstBroken(this.invariants) ?? (ended && (this.firstBroken(expects) ?? ended));
  }

  /** The values of the `show` expressions. */
  values(): number[] {
    return this.shows.map(({ title, expression }) => naming(title, () => expression.evaluate(this.view)));
  }

  private firstBroken(list: readonly Requirement[]): Finding | undefined {
    for (const { title, expression } of list) {
      try {
        if (expression.evaluate(this.view) !== 0) continue;
        return { verdict: 'assertion', message: `${title} does not hold${this.readings(expression)}` };
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        return { verdict: 'assertion', message: `${title} cannot be evaluated: ${error.message}` };
      }
    }
    return undefined;
  }

  /** ` ([total] = 5)`. */
  private readings(expression: Expression): string {
    const { machine, view } = this;
    const seen = new Set<string>();
    const noting = (size: number) => (address: number) => {
      const value = machine.read(address, size);
      seen.add(`[${symbolTable(machine.image).describe(address)}] = ${value}`);
      return value;
    };
    const register = (cpu: number, n: number): number => {
      seen.add(`cpu${cpu}.${REGISTERS[n]} = ${view.register(cpu, n)}`);
      return view.register(cpu, n);
    };
    expression.evaluate({ ...view, readWord: noting(4), readByte: noting(1), register });
    return seen.size > 0 ? ` (${[...seen].slice(0, 8).join(', ')})` : '';
  }

  private describe(ending: Ending): Finding {
    const { machine } = this;
    const { image } = machine;
    switch (ending.kind) {
      case 'halted':
        return {
          verdict: 'ok',
          message: hasThreads(image)
            ? 'every thread has ended'
            : machine.cpus > 1
              ? 'all CPUs halted'
              : 'the CPU halted',
        };
      case 'poweroff': {
        const message = `${hasThreads(image) ? 'exited' : 'powered off'} with status ${ending.status}`;
        const cut = processesCutOff(machine, ending.cpu);
        if (ending.status === 0)
          return { verdict: 'ok', message, ...(cut && { details: [`${cut} had not ended`] }) };
        const process = returnedProcess(machine, ending.cpu);
        const details = [`${process} has returned, and its status is what it left in eax: 0 for success`];
        return { verdict: 'failed', message, ...(process && { details }) };
      }
      case 'assertion': {
        const { message, left, relation, right } = ending;
        const why =
          message.trimEnd() ||
          `${statementAt(image, machine.pc(ending.cpu))}: ${left} ${relation} ${right} is false`;
        return { verdict: 'assertion', message: `${why} (${whereEnded(machine, ending.cpu)})` };
      }
      case 'fault': {
        const { cause, address, block } = ending.fault;
        const name =
          nameAccess(machine, ending.cpu, address, 4)?.name ?? symbolTable(image).describe(address);
        const named = name === hex(address) ? name : `'${name}' (${hex(address)})`;
        return {
          verdict: 'fault',
          message: `${cause.replace('{}', () => named)}${block ? historyOf(machine, block) : ''} (${whereEnded(machine, ending.cpu)})`,
        };
      }
      case 'exclusion': {
        const lock = quoted(machine, ending.lock, ending.cpu);
        const [holder, actor] = [ending.holder, ending.actor].map((id) => actorName(machine, id));
        const both =
          Math.abs(ending.holder) < Math.abs(ending.actor)
            ? `${holder} and ${actor}`
            : `${actor} and ${holder}`;
        const message =
          holder === actor
            ? `${actor} acquires ${lock}, which it already holds`
            : `${both} both hold ${lock}`;
        return { verdict: 'exclusion', message };
      }
      case 'abandoned':
        return {
          verdict: 'ok',
          message: `an assumption is false, so this run is of no interest (${whereEnded(machine, ending.cpu)})`,
        };
      case 'no-cpu':
        return {
          verdict: 'incomplete',
          message: `there are too many threads: each needs a CPU, and the machine has ${machine.cpus} (${whereEnded(machine, ending.cpu)})`,
        };
      case 'ledger-full':
        return {
          verdict: 'incomplete',
          message: `there are too many ${ending.of} to check; --check none runs on (${whereEnded(machine, ending.cpu)})`,
        };
    }
  }
}
