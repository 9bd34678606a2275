// The library. Every function is synchronous, touches no file, and works in a browser.

import { assemble as assembleSource } from './assembler/assemble';
import { formatDiagnostic } from './assembler/diagnostics/diagnostics';
import { Repl } from './debugger/repl/repl';
import { Session } from './debugger/session';
import { Exploration } from './explorer/explore';
import { UserError } from './isa/user-error';
import { filesInMemory } from './library/includes';
import { setupFor } from './library/options';
import {
  type AssembleOptions,
  type Debugger,
  type Diagnostic,
  type ExploreOptions,
  type ExploreResult,
  type MachineOptions,
  type Program,
  type RunOptions,
  type RunResult,
  SmplabError,
} from './library/types.js';
import { describeExplored } from './report/coverage';
import { formatExploration } from './run/explore-report';
import { formatRun } from './run/report';
import { Run } from './run/run';
import { type Contents, openImageOrRecording, saveRecording } from './schedule/recording';
import { typed } from './schedule/source';

export type {
  AssembleOptions,
  Debugger,
  Diagnostic,
  ExploreOptions,
  ExploreResult,
  MachineOptions,
  Program,
  RunOptions,
  RunResult,
  Verdict,
} from './library/types.js';
export { SmplabError } from './library/types.js';

/** The text of every file under asm/ and kernel/, by path. The bundler fills it in. */
declare const PACKAGE_FILES: Readonly<Record<string, string>>;

/** How many steps a run takes between two looks at the host's clock. */
const PIECE = 100_000;

/** Kept apart from a `Program`, so that the image's layout is no part of the interface. */
const contents = new WeakMap<Program, Contents>();

function programOf(inside: Contents, warnings: readonly Diagnostic[] = []): Program {
  const program = { warnings };
  contents.set(program, inside);
  return program;
}

function contentsOf(program: Program): Contents {
  const inside = contents.get(program);
  if (!inside) throw new UserError('expected a program from assemble() or open()');
  return inside;
}

function guarded<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof UserError ? new SmplabError(error.message) : error;
  }
}

/** Returns a function that says why to stop, once the time is up. */
function timer(seconds = Infinity): () => string | undefined {
  const end = performance.now() + seconds * 1000;
  return () => (performance.now() > end ? `stopped after ${seconds} s (timeout)` : undefined);
}

/** Throws a `SmplabError` that holds every error in the source. */
export function assemble(source: string | Uint8Array, options: AssembleOptions = {}): Program {
  const { name = 'main.asm', defines, files } = options;
  const { image, diagnostics } = assembleSource(
    { name, content: source },
    { defines, ...filesInMemory(Object.entries(files ?? {}), Object.entries(PACKAGE_FILES)) },
  );
  const plain = diagnostics.map(({ severity, message, file, line, column }) => ({
    severity,
    message,
    file,
    line,
    column,
  }));
  if (image) return programOf({ image }, plain);
  throw new SmplabError(diagnostics.map((diagnostic) => formatDiagnostic(diagnostic)).join('\n'), plain);
}

/** Opens the bytes of an image or a recording. `name` is what an error calls them. */
export function open(bytes: Uint8Array, name = 'the file'): Program {
  return guarded(() => programOf(openImageOrRecording(bytes, name)));
}

/** Runs one seeded schedule, or replays a recording. */
export function run(program: Program, options: RunOptions = {}): RunResult {
  return guarded(() => {
    const setup = setupFor('run', contentsOf(program), options);
    const live = new Run(setup, { ...options, keyboard: typed(new TextEncoder().encode(options.input)) });
    const expired = timer(options.timeout);
    while (live.advance(PIECE) !== 'ended') {
      const reason = expired();
      if (reason) live.stop(reason);
    }
    const result = live.result();
    const { verdict, message, steps, digest, values } = result;
    return {
      ...{ verdict, message, steps, digest, values },
      output: new TextDecoder().decode(live.output.take()),
      report: formatRun(live, result, setup.checks.show).join('\n'),
      ...(options.record && { recording: saveRecording(live.recording()) }),
    };
  });
}

/** Tries every schedule, or as many as the bounds allow, on this thread. */
export function explore(program: Program, options: ExploreOptions = {}): ExploreResult {
  return guarded(() => {
    const setup = setupFor('explore', contentsOf(program), options);
    const exploration = new Exploration(setup, {
      ...options,
      input: new TextEncoder().encode(options.input),
    });
    const expired = timer(options.timeout);
    for (const _ of exploration.pieces()) {
      const reason = expired();
      if (!reason) continue;
      exploration.stop(reason);
      break;
    }
    const result = describeExplored(exploration.result(), setup, exploration.options);
    const { verdict, message, states, complete, outcomes, recording } = result;
    return {
      ...{ verdict, message, states, complete, outcomes },
      report: formatExploration(result, setup.checks.show).join('\n'),
      ...(recording && { recording: saveRecording(recording) }),
    };
  });
}

/** A debugger at reset. It takes the commands of `smplab debug`, but for those that name files. */
export function debug(program: Program, options: MachineOptions = {}): Debugger {
  const { seed, quantum, engine } = options;
  const session = guarded(
    () => new Session(setupFor('debug', contentsOf(program), options), { seed, quantum, engine }),
  );
  const repl = new Repl(session);
  return { execute: (command) => repl.execute(command) };
}
