// A launched program as the protocol knows it: threads, frames and sources, each by a number.

import { Handles } from '@vscode/debugadapter';
import type { DebugProtocol } from '@vscode/debugprotocol';
import * as v from 'valibot';
import { baseName } from '../../debugger/points/locations';
import type { ReplHost } from '../../debugger/repl/dialog';
import { Repl } from '../../debugger/repl/repl';
import { Session } from '../../debugger/session';
import type { SessionOptions } from '../../debugger/target';
import type { CodePlace, Focus, Value } from '../../debugger/types';
import type { SourceFile } from '../../isa/image';
import { UserError } from '../../isa/user-error';
import type { Recording } from '../../schedule/recording';
import type { Setup } from '../../schedule/setup';

/** What the host makes of the arguments of `launch`. */
export interface Launched {
  readonly setup: Setup | Recording;
  readonly options: SessionOptions;
  readonly host: ReplHost;
  readonly warnings: readonly string[];
  /** The file that has just this text, if there is one. */
  pathOf(source: SourceFile): string | undefined;
  isSameFile(a: string, b: string): boolean;
}

/** A line of the Variables view. It unfolds into `inside`, or else into the members of its expression. */
export interface Item extends Pick<Value, 'name' | 'text'>, Partial<Omit<Value, 'name' | 'text'>> {
  readonly inside?: readonly Item[];
  /** Takes the place of assigning to its expression. */
  set?(value: string): void;
}

export interface Container {
  readonly focus: Focus;
  items(first?: number, most?: number): readonly Item[];
}

export type Request = (debuggee: Debuggee, args: unknown) => object;

export const natural = v.pipe(v.number(), v.safeInteger(), v.minValue(0));

/** The arguments, if they fit the schema. */
export function checked<Schema extends v.GenericSchema>(
  schema: Schema,
  args: unknown,
): v.InferOutput<Schema> {
  const result = v.safeParse(schema, args ?? {});
  if (result.success) return result.output;
  const [issue] = result.issues;
  const name = v.getDotPath(issue) ?? 'arguments';
  throw new UserError(
    issue.input === undefined ? `the request lacks '${name}'` : `'${name}' is wrong: ${issue.message}`,
  );
}

/** A request that takes these arguments, and answers at once. */
export function request<Entries extends v.ObjectEntries>(
  entries: Entries,
  answer: (debuggee: Debuggee, args: v.InferOutput<v.ObjectSchema<Entries, undefined>>) => object,
): Request {
  return (debuggee, args) => answer(debuggee, checked(v.object(entries), args));
}

/** CPU n is thread n + 1, since clients take 0 for none. A process that is on no CPU is this plus its pid. */
const FIRST_PROCESS = 1000;

export function threadOf({ cpu = 0, pid }: Focus): number {
  return pid === undefined ? cpu + 1 : FIRST_PROCESS + pid;
}

export class Debuggee {
  readonly session: Session;
  readonly repl: Repl;
  /** These hold until the machine next moves. */
  frames = new Handles<Focus>();
  containers = new Handles<Container>();
  /** For each list that the client replaces as a whole: its breakpoints' ids, by what they are. */
  readonly breakpoints = new Map<string, Map<string, number>>();
  private readonly paths = new WeakMap<SourceFile, string | undefined>();

  /** `firstLine` is the number that the client gives the first line of a file, and `firstColumn` likewise. */
  constructor(
    private readonly launched: Launched,
    readonly firstLine: number,
    readonly firstColumn: number,
  ) {
    this.session = new Session(launched.setup, launched.options);
    this.repl = new Repl(this.session, { host: launched.host, outputApart: true });
  }

  forgetHandles(): void {
    this.frames.reset();
    this.containers.reset();
  }

  threads(): DebugProtocol.Thread[] {
    const cpus = this.session.cpus().map(({ cpu, process, thread, state }) => ({
      id: threadOf({ cpu }),
      name: [`CPU ${cpu}`, process?.name ?? (thread && state === 'halted' ? 'ended' : thread)]
        .filter(Boolean)
        .join(': '),
    }));
    const away = this.session.processes().filter(({ cpu, state }) => cpu === undefined && state !== 'exited');
    const processes = away.map(({ id, name, state, waitsFor }) => ({
      id: threadOf({ pid: id }),
      name: `${name}: ${state}${waitsFor ? `, waits for ${waitsFor}` : ''}`,
    }));
    return [...cpus, ...processes];
  }

  thread(id: number): Focus {
    if (id >= FIRST_PROCESS) return { pid: id - FIRST_PROCESS };
    if (id >= 1 && id <= this.session.machine.cpusStarted) return { cpu: id - 1 };
    throw new UserError(`there is no thread ${id}`);
  }

  /** Without an id, the frame that the session has selected. */
  frame(id: number | undefined): Focus {
    const focus = id === undefined ? this.session.position().focus : this.frames.get(id);
    if (!focus) throw new UserError(`there is no frame ${id} now`);
    return focus;
  }

  container(id: number): Container {
    const container = this.containers.get(id);
    if (!container) throw new UserError(`there are no variables ${id} now`);
    return container;
  }

  /** A file that is not on disk as the program has it, as in a recording from elsewhere, is served by number. */
  source(file: number): DebugProtocol.Source {
    const source = this.session.image.sources[file];
    if (!this.paths.has(source)) this.paths.set(source, this.launched.pathOf(source));
    const path = this.paths.get(source);
    return { name: baseName(source.name), ...(path ? { path } : { sourceReference: file + 1 }) };
  }

  /** The program's file that the client means. */
  sourceFile({ path, sourceReference }: DebugProtocol.Source): SourceFile | undefined {
    const { sources } = this.session.image;
    if (sourceReference) return sources[sourceReference - 1];
    return sources.find((_, file) => {
      const own = this.source(file).path;
      return path !== undefined && own !== undefined && this.launched.isSameFile(own, path);
    });
  }

  location({ file, line }: CodePlace): { source?: DebugProtocol.Source; line: number; column: number } {
    if (file === undefined || line === undefined) return { line: 0, column: 0 };
    return { source: this.source(file), line: line - 1 + this.firstLine, column: this.firstColumn };
  }
}
