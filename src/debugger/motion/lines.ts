// Stepping by lines of C, forward and back. A step ends where a statement of the user's own starts, on another line or
// in another call than the statement before it. So it never ends in the runtime, nor in a function's prologue.

import { frameAddress, topFrame } from '../../analysis/backtrace';
import { type CallFrame, ownCallsAt } from '../../analysis/c/frames';
import { isOwnCode } from '../../analysis/places';
import type { Scope as Block } from '../../isa/debug-info';
import type { Image } from '../../isa/image';
import { symbolTable } from '../../language/symbols';
import { Status } from '../../machine/layout';
import type { Machine } from '../../machine/machine';
import type { Work } from '../history/history';
import type { Point } from '../points/points';
import type { Target } from '../target';
import type { Scope } from '../values/scope';
import { isRuntime } from '../views/code';
import { firstAfter, goBack, searchBack } from './backward';
import { type Goal, isAt, returnTo, type Spot, spotOf } from './goals';
import { INTERRUPTED, type Outcome } from './outcome';

/** Whether `step` and `next` go by lines of C from here. */
export function isInC(scope: Scope): boolean {
  return scope.calls.length > 0 || isRuntime(scope.image, scope.pc);
}

/** Whether a step may end at the instruction. In the user's own assembly, any will do. */
function isStop(image: Image, pc: number): boolean {
  const symbols = symbolTable(image);
  const line = symbols.lineAt(pc);
  if (!line || !isOwnCode(image, pc)) return false;
  const body = ownCallsAt(image, pc).at(-1)?.scopes.at(-1)?.body;
  if (body === undefined) return line.statement || image.sources[line.file].language !== 'c';
  return (
    pc === body || (line.statement === true && !(pc < body && symbols.procAt(pc) === symbols.procAt(body)))
  );
}

const stops = new WeakMap<Image, readonly number[]>();

function stopsOf(image: Image): readonly number[] {
  const addresses =
    stops.get(image) ?? image.lines.map(({ address }) => address).filter((pc) => isStop(image, pc));
  stops.set(image, addresses);
  return addresses;
}

/** The lines of a program as they look from some frames. Unless it goes `into` calls, one that is inlined is part of a line. */
class Lines {
  private readonly open: ReadonlySet<Block | undefined>;

  constructor(
    private readonly image: Image,
    frames: readonly CallFrame[],
    private readonly into: boolean,
  ) {
    this.open = new Set(frames.map(({ call }) => call?.scopes.at(-1)));
  }

  /** How many of the inlined calls at `pc` are passed over. */
  hiddenAt(pc: number): number {
    const calls = this.into ? [] : ownCallsAt(this.image, pc);
    const shown = calls.findIndex(({ scopes }) => this.open.has(scopes.at(-1)));
    return shown >= 0 ? shown : Math.max(0, calls.length - 1);
  }

  /** The same for two instructions just if they are on one line. */
  at(pc: number): string {
    const line = ownCallsAt(this.image, pc)[this.hiddenAt(pc)]?.line;
    return line ? `${line.file}:${line.line}` : String(pc);
  }

  /** Whether the instruction is in one of the frames' functions. */
  holds(pc: number): boolean {
    const call = ownCallsAt(this.image, pc).at(-1);
    return !call || this.open.has(call.scopes.at(-1));
  }
}

/** The frames from the selected one outward, less those of the runtime at the top. */
function ownFrames(scope: Scope, frame = scope.frame): CallFrame[] {
  const frames = scope.frames().slice(frame);
  const own = frames.findIndex(({ pc }) => isOwnCode(scope.image, pc));
  return own < 0 ? [] : frames.slice(own);
}

interface Manner {
  /** It stops in the user's own functions that are called. */
  readonly into?: boolean;
  /** It does not stop after a jump back, and so runs a loop to its end. */
  readonly onward?: boolean;
  /** The frame whose line is to be finished, if not the selected one. */
  readonly frame?: number;
}

export class NextLine implements Goal {
  addresses: readonly number[] = [];
  hidden = 0;
  private readonly machine: Machine;
  private readonly lines: Lines;
  /** The line being left. Undefined once the CPU is in another call. */
  private line: string | undefined;
  private floor = 0;
  /** Where a call or a handler that is being passed over comes back to. */
  private awaited: Spot | undefined;
  /** The same for a call that may yet turn out to be the user's own. */
  private calling: Spot | undefined;

  constructor(
    scope: Scope,
    private readonly manner: Manner,
  ) {
    const frames = ownFrames(scope, manner.frame);
    const [origin] = frames;
    this.machine = scope.machine;
    this.lines = new Lines(scope.image, frames, manner.into ?? false);
    if (!origin) return;
    this.line = `${origin.file}:${origin.line}`;
    if (manner.onward) this.floor = origin.pc;
    if (origin.esp !== scope.frames()[0].esp) this.await(returnTo(scope.machine, origin));
  }

  begin(cpu: number): number {
    const { machine } = this;
    const instruction = machine.instruction(cpu);
    const flow = instruction?.effects.flow;
    if (this.awaited) return Infinity;
    if (!instruction || !isOwnCode(machine.image, instruction.address)) {
      this.leave();
      this.addresses = stopsOf(machine.image);
      return Infinity;
    }
    const back = { ...spotOf(machine, cpu), pc: instruction.next };
    if (machine.status(cpu) === Status.Running && !machine.atInstruction(cpu))
      this.await(spotOf(machine, cpu));
    else if (flow === 'call' && this.manner.into) this.calling = back;
    else if (flow === 'call' || flow === 'trap') this.await(back);
    else if (flow === 'return') this.leave();
    return 1;
  }

  reached(cpu: number): boolean {
    const { machine, calling } = this;
    const pc = machine.pc(cpu);
    if (machine.status(cpu) !== Status.Running) return false;
    if (calling && isOwnCode(machine.image, pc)) this.leave();
    else if (calling) this.await(calling);
    this.calling = undefined;
    if (this.awaited && !isAt(machine, cpu, this.awaited)) return false;
    this.awaited = undefined;
    if (pc < this.floor || !isStop(machine.image, pc) || this.lines.at(pc) === this.line) return false;
    this.hidden = this.lines.hiddenAt(pc);
    return true;
  }

  private await(spot: Spot): void {
    this.awaited = spot;
    this.addresses = [spot.pc];
  }

  private leave(): void {
    this.line = undefined;
    this.floor = 0;
  }
}

/** Goes back to where the line was begun, or from its beginning, to that of the line before. */
export function* previousLine(target: Target, { into = false, frame }: Manner): Work<Outcome> {
  const { machine, image, history, scope } = target;
  const present = history.step;
  const frames = ownFrames(scope, frame);
  const anywhere = into || frames.length === 0;
  const lines = new Lines(image, frames, anywhere);
  const actor = target.followed ?? scope.actor;
  const addresses = stopsOf(image).filter((pc) => anywhere || lines.holds(pc));
  // Calls that lie deeper in the stack have lower addresses.
  const callOn = (cpu: number): number => frameAddress(machine, topFrame(machine, cpu));
  const statements = (accepts: (cpu: number) => boolean): Point => ({
    trigger: { kind: 'code', addresses },
    ...(actor >= 0 ? { pid: actor } : { cpu: scope.cpu }),
    condition: { evaluate: ({ currentCpu }) => Number(accepts(currentCpu)) },
  });

  const floor = anywhere ? 0 : frameAddress(machine, frames[0]);
  const last = yield* searchBack(target, { points: [statements((cpu) => anywhere || callOn(cpu) >= floor)] });
  yield* history.seek(last.why === 'hit' ? last.step : present);
  if (last.why === 'interrupted') return INTERRUPTED;
  if (last.why !== 'hit')
    return { reached: false, notes: ['No more history: this is the first line that it ran.'] };

  const [line, call] = [lines.at(machine.pc(last.cpu ?? 0)), callOn(last.cpu ?? 0)];
  const isOnLine = (cpu: number): boolean => lines.at(machine.pc(cpu)) === line && callOn(cpu) === call;
  const before = statements((cpu) => !isOnLine(cpu) && (anywhere || callOn(cpu) >= call));
  const other = yield* searchBack(target, { points: [before] });
  const first =
    other.why === 'interrupted' ? undefined : yield* firstAfter(target, other.step, statements(isOnLine));
  const hidden = first && lines.hiddenAt(machine.pc(first.cpu ?? 0));
  yield* history.seek(present);
  return first ? { ...(yield* goBack(target, { points: [], floor: first })), hidden } : INTERRUPTED;
}
