// Which functions and blocks of C an instruction lies in, and the variables that can be named there.

import type { DebugInfo, Scope, Variable } from '../../isa/debug-info';
import type { Image, SourceLine } from '../../isa/image';
import { lastAtOrBelow, symbolTable } from '../../language/symbols';

/** A call that is under way at an instruction. An inlined one has no frame of its own. */
export interface Call {
  readonly name: string;
  /** Where it has got to. */
  readonly line: SourceLine;
  /** Its open blocks, innermost first, and last the function itself. */
  readonly scopes: readonly Scope[];
}

const innermost = new WeakMap<DebugInfo, (Scope | undefined)[]>();

/** For each of `Image.lines`. Inner scopes come later in the list, and so have the last word. */
function innermostScopes({ lines }: Image, debug: DebugInfo): (Scope | undefined)[] {
  let table = innermost.get(debug);
  if (table) return table;
  table = new Array(lines.length);
  const indexOf = (address: number): number => lastAtOrBelow(lines, address - 1, (line) => line.address) + 1;
  for (const scope of debug.scopes)
    if (scope.kind !== 'file')
      for (const { start, end } of scope.ranges) table.fill(scope, indexOf(start), indexOf(end));
  innermost.set(debug, table);
  return table;
}

function parentOf({ debug }: Image, { parent }: Scope): Scope | undefined {
  return parent === undefined ? undefined : debug?.scopes[parent];
}

/** Innermost first: the inlined calls at `pc`, and then the function that has the frame. None outside C. */
export function callsAt(image: Image, pc: number): Call[] {
  const here = symbolTable(image).lineAt(pc);
  if (!image.debug || !here) return [];
  const calls: Call[] = [];
  let line: SourceLine = { file: here.file, line: here.line };
  let scopes: Scope[] = [];
  let scope = innermostScopes(image, image.debug)[lastAtOrBelow(image.lines, pc, ({ address }) => address)];
  for (; scope; scope = scope.kind === 'function' ? undefined : parentOf(image, scope)) {
    scopes.push(scope);
    if (scope.kind !== 'function' && scope.kind !== 'inlined') continue;
    calls.push({ name: scope.name, line, scopes });
    [line, scopes] = [scope.call ?? line, []];
  }
  return calls;
}

/** Its parameters and locals, those of the innermost block first. */
export function localsOf({ scopes }: Call): Variable[] {
  return scopes.flatMap(({ variables }) => variables);
}

/** The globals and statics of every file, those of the call's own file first. */
export function globalsOf(image: Image, call?: Call): Variable[] {
  let own = call?.scopes[0];
  while (own && own.kind !== 'file') own = parentOf(image, own);
  const others = image.debug?.scopes.filter((scope) => scope.kind === 'file' && scope !== own) ?? [];
  return [...(own ? [own] : []), ...others].flatMap(({ variables }) => variables);
}

export function findVariable(image: Image, call: Call | undefined, name: string): Variable | undefined {
  const named = (variable: Variable): boolean => variable.name === name;
  return (call && localsOf(call).find(named)) ?? globalsOf(image, call).find(named);
}
