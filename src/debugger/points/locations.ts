// Places in the code, as `break`, `until` and `list` take them: a label, `file:line`, a line, or an address.

import { callsAt } from '../../analysis/c/scopes';
import { sourceLineAt, sourceLines } from '../../analysis/names';
import type { Scope as Block } from '../../isa/debug-info';
import type { Image, SourceLine } from '../../isa/image';
import { UserError } from '../../isa/user-error';
import { didYouMean, nearest } from '../../language/spelling';
import { symbolTable } from '../../language/symbols';
import { hex } from '../../text/words';
import { evaluate } from '../values/paths';
import type { Scope } from '../values/scope';
import { isRuntime } from '../views/code';

export function baseName(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

export function fileNamed(image: Image, written: string): number {
  const name = written.replace(/^\.\//, '');
  const names = image.sources.map((source) => source.name.replace(/^\.\//, ''));
  const exact = names.indexOf(name);
  // The user's own file comes first, and so wins over a library's of the same name.
  const file =
    exact >= 0 ? exact : names.findIndex((each) => each.endsWith(`/${name}`) || name.endsWith(`/${each}`));
  if (file >= 0) return file;
  const hint = didYouMean(name, nearest(baseName(name), names.map(baseName))) ?? "'info sources' lists them";
  throw new UserError(`the program has no file '${written}'; ${hint}`);
}

/** The line of the frame. With no line of its own in sight, a C program stands for its main file. */
export function lineHere(scope: Scope): SourceLine | undefined {
  const { image, pc } = scope;
  const main = isRuntime(image, pc) ? symbolTable(image).lookup('main')?.value : undefined;
  return scope.calls[0]?.line ?? sourceLineAt(image, main ?? pc);
}

/** The line that `file:12`, `12`, `+2` or `-2` names. A large number is taken for an address instead. */
export function lineNamed(scope: Scope, text: string): SourceLine | undefined {
  const { image } = scope;
  const [, name, sign, digits] = /^(?:(.+):|([+-]))?(\d+)$/.exec(text) ?? [];
  if (digits === undefined) return undefined;
  const here = lineHere(scope) ?? { file: 0, line: 1 };
  const file = name === undefined ? here.file : fileNamed(image, name);
  const line = sign ? here.line + Number(sign + digits) : Number(digits);
  const { length } = sourceLines(image, file);
  if (line >= 1 && line <= length) return { file, line };
  if (name === undefined && !sign && scope.machine.program.at(line)) return undefined;
  throw new UserError(`${image.sources[file].name} has no line ${line}`);
}

/** The first line with code, from this one on. */
export function codeLineFrom(image: Image, { file, line }: SourceLine): SourceLine {
  const lines = image.lines.flatMap((entry) =>
    image.sources[entry.file].language === 'c' && !entry.statement ? [] : [entry, entry.from ?? entry],
  );
  const found = lines.reduce(
    (least, each) => (each.file === file && each.line >= line ? Math.min(least, each.line) : least),
    Infinity,
  );
  if (found !== Infinity) return { file, line: found };
  throw new UserError(`there is no code at or after ${image.sources[file].name}:${line}`);
}

/** Once in each copy of the function, as in gdb: at the line's first statement, and past the prologue. */
function statementsOn(image: Image, { file, line }: SourceLine): number[] {
  const first = new Map<Block | undefined, number>();
  const isOn = (each?: SourceLine): boolean => each?.file === file && each.line === line;
  for (const entry of image.lines) {
    if (!entry.statement || !(isOn(entry) || isOn(entry.from))) continue;
    const routine = callsAt(image, entry.address)
      .find((call) => isOn(call.line))
      ?.scopes.at(-1);
    const opens = routine?.ranges.some(
      ({ start }) => start <= entry.address && entry.address < (routine.body ?? 0),
    );
    if (!first.has(routine)) first.set(routine, (opens && routine?.body) || entry.address);
  }
  return [...first.values()];
}

/** Where the body of a function of C starts, and each copy of it that was inlined. */
function bodiesOf({ debug }: Image, name: string): number[] {
  const copies = debug?.scopes.filter(
    (each) => each.name === name && each.kind !== 'file' && each.ranges.length > 0,
  );
  return (copies ?? []).map(({ body, ranges }) => body ?? ranges[0].start);
}

/** One address or more: a macro's line has one for each use, and a local label one for each proc that has it. */
export function addressesNamed(scope: Scope, text: string): number[] {
  const { image, machine, pc } = scope;
  const symbols = symbolTable(image);
  const named = lineNamed(scope, text);
  if (named && image.sources[named.file].language === 'c')
    return statementsOn(image, codeLineFrom(image, named));
  if (named) return symbols.addressesOf(named.file, codeLineFrom(image, named).line);

  const expression = text.replace(/^(\*|[^?\s]+\.\w+:)\s*/, '');
  const bodies = text.startsWith('*') ? [] : bodiesOf(image, expression);
  if (bodies.length > 0) return bodies;
  const labels = symbols.lookup(expression, pc) ? [] : symbols.candidates(expression);
  const code = labels.filter(({ kind }) => kind === 'label' || kind === 'proc');
  if (code.length > 0) return code.map(({ value }) => value);
  const variable = text.startsWith('*') ? undefined : symbols.lookup(expression, pc);
  const address = variable?.value ?? evaluate(scope, expression) >>> 0;
  if (machine.program.at(address)) return [address];
  if (symbols.dataAt(address)) throw new UserError(`'${text}' is data, not code; try 'watch ${text}'`);
  throw new UserError(`no instruction starts at ${hex(address)}`);
}
