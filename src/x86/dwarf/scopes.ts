// The entries that describe functions, blocks and variables, as the scopes of an image.

import type { CodeRange, Formula, Location, Scope, Variable } from '../../isa/debug-info';
import type { SourceLine } from '../../isa/image';
import { At, type Entry } from './entries';
import { type Addresses, formulaOf, knownPieces, piecesOf } from './expressions';
import { type Row, rowsIn } from './lines';
import { expressionsOf, type Ranged, rangesOf } from './lists';
import type { TypeReader } from './types';

const enum Tag {
  Parameter = 0x05,
  Block = 0x0b,
  Inlined = 0x1d,
  Function = 0x2e,
  Variable = 0x34,
}

const KINDS: Readonly<Record<number, Scope['kind']>> = {
  [Tag.Block]: 'block',
  [Tag.Inlined]: 'inlined',
  [Tag.Function]: 'function',
};

export interface Surroundings {
  readonly addresses: Addresses;
  readonly types: TypeReader;
  /** In address order. */
  readonly rows: readonly Row[];
  /** From the numbers of the line table to those of the image. */
  lineOf(file: number, line: number): SourceLine | undefined;
}

function overlap(a: CodeRange | undefined, b: CodeRange | undefined): CodeRange | undefined {
  return a && b ? { start: Math.max(a.start, b.start), end: Math.min(a.end, b.end) } : (a ?? b);
}

function locationsOf(entry: Entry, frameBases: readonly Ranged[], addresses: Addresses): Location[] {
  const known = entry.inherited(At.ConstValue);
  if (known?.form === 'block') return [{ pieces: knownPieces(known.value) }];
  if (known?.form === 'number' || known?.form === 'wide')
    return [{ pieces: knownPieces(new Uint8Array(BigInt64Array.of(BigInt(known.value)).buffer)) }];
  // A static of an inlined function has its location where the function is described.
  const owner = entry.values.has(At.Location) ? entry : (entry.origin() ?? entry);
  const indexedAddress = (index: number): number => entry.indexedAddress(index);
  return expressionsOf(owner, At.Location).flatMap(({ range, expression }) => {
    let inFrame = false;
    const located = (base: Ranged | undefined): Location[] => {
      const frameBase = (): Formula | undefined => {
        inFrame = true;
        return base && formulaOf(base.expression, { addresses });
      };
      const pieces = piecesOf(expression, { addresses, frameBase, indexedAddress });
      const both = overlap(range, base?.range);
      const during = both && addresses.code(both);
      return pieces.length === 0 || (both && !during) ? [] : [{ ...(during && { during }), pieces }];
    };
    // The frame's base may have a list of its own.
    const alone = located(undefined);
    return inFrame ? frameBases.flatMap(located) : alone;
  });
}

/** Where the prologue ends: where the compiler says so, or else at the first statement on another line. */
function bodyOf({ start, end }: CodeRange, { rows, addresses }: Surroundings): number | undefined {
  const own = rowsIn(rows, { start, end });
  const later = own.filter((row, i) => i > 0 && row.statement);
  const row =
    own.find((each) => each.endsPrologue) ?? later.find(({ line }) => line !== own[0].line) ?? later[0];
  return addresses.code({ start: row?.start ?? start, end })?.start;
}

/** Its children, and those that its origin has and the compiler did not repeat. */
function declarationsOf(entry: Entry): Entry[] {
  const repeated = new Set(entry.children.map((child) => child.origin()));
  const left = entry.origin()?.children.filter((child) => !repeated.has(child)) ?? [];
  return [...entry.children, ...left].filter(
    ({ tag, values }) => (tag === Tag.Variable || tag === Tag.Parameter) && !values.has(At.Declaration),
  );
}

/** Adds the scope of a compiled file to `scopes`, and all that lie within it. */
export function readScopes(root: Entry, scopes: Scope[], surroundings: Surroundings): void {
  const { addresses, types, lineOf } = surroundings;
  const visit = (
    entry: Entry,
    kind: Scope['kind'],
    parent: number | undefined,
    outerBases: readonly Ranged[],
  ): void => {
    const covered = rangesOf(entry);
    const ranges = covered.flatMap((range) => addresses.code(range) ?? []);
    const frameBases = kind === 'function' ? expressionsOf(entry, At.FrameBase) : outerBases;
    const variables = declarationsOf(entry)
      .map(
        (each): Variable => ({
          name: each.text(At.Name),
          type: types.typeOf(each),
          parameter: each.tag === Tag.Parameter,
          locations: locationsOf(each, frameBases, addresses),
        }),
      )
      .filter(({ name }) => name);
    const body = kind === 'function' && covered[0] ? bodyOf(covered[0], surroundings) : undefined;
    const call =
      kind === 'inlined' ? lineOf(entry.number(At.CallFile) ?? 0, entry.number(At.CallLine) ?? 0) : undefined;
    // A function that was inlined everywhere has no code, but its statics still need their names.
    const hasStatics = variables.some(({ locations }) => locations.length > 0);
    const kept = kind === 'file' || ranges.length > 0 || hasStatics;
    const index = kept ? scopes.length : parent;
    if (kept) {
      scopes.push({
        kind,
        name: entry.text(At.Name),
        ranges,
        variables,
        ...(parent !== undefined && { parent }),
        ...((kind === 'function' || kind === 'inlined') && { returns: types.typeOf(entry) }),
        ...(body !== undefined && { body }),
        ...(call && { call }),
      });
    }
    for (const child of entry.children) {
      if (KINDS[child.tag]) visit(child, KINDS[child.tag], index, frameBases);
      else types.offer(child);
    }
  };
  visit(root, 'file', undefined, []);
}

/** The innermost function that was inlined at an object address. */
export function inlinedAt(entry: Entry, address: number): string | undefined {
  const inner = entry.children.find(
    (child) =>
      KINDS[child.tag] && rangesOf(child).some(({ start, end }) => address >= start && address < end),
  );
  return (
    (inner && inlinedAt(inner, address)) || (entry.tag === Tag.Inlined ? entry.text(At.Name) : undefined)
  );
}
