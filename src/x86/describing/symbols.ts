// The objects' symbols as an image lists them, under the names that their writers gave them.

import type { CType, DebugInfo, TypeId } from '../../isa/debug-info';
import type { Extent, ImageSymbol } from '../../isa/image';
import { bareType, isSyncType, sizeOfType } from '../../language/c-types';
import { lastAtOrBelow } from '../../language/symbols';
import { placeOf, type Resolution } from '../linking/addresses';
import type { Place } from '../linking/layout';
import { type ElfSymbol, functionAt, type Section } from '../object';

interface Static {
  readonly name: string;
  readonly type: TypeId;
  /** The function that it is declared in. */
  readonly owner?: string;
}

/** The variables of C that have one address for good. */
function staticsOf({ scopes }: DebugInfo): Map<number, Static> {
  const statics = new Map<number, Static>();
  const owners: (string | undefined)[] = [];
  for (const { kind, name: own, parent = -1, variables } of scopes) {
    const owner = kind === 'file' ? undefined : own || owners[parent];
    owners.push(owner);
    for (const { name, type, locations } of variables) {
      const [piece, another] = locations.length === 1 && !locations[0].during ? locations[0].pieces : [];
      const [address, more] = piece?.kind === 'address' && !another ? piece.formula : [];
      if (typeof address === 'number' && more === undefined && !statics.has(address))
        statics.set(address, { name, type, owner });
    }
  }
  return statics;
}

/** In hand-written code nothing says where a routine ends, so one runs from a label that is called to the next. */
function routinesOf({ program }: Resolution): Set<ElfSymbol> {
  const called = new Map([...program.codes.keys()].map((section) => [section, new Set<number>()]));
  for (const { instructions } of program.codes.values()) {
    for (const x86 of instructions.values()) {
      const reference = x86.operands.find((operand) => operand.reference)?.reference;
      const enters = reference && (x86.name === 'call' || reference.use === 'value');
      const target = enters ? program.resolve(reference) : undefined;
      if (target && target.offset !== x86.next) called.get(target.code.section)?.add(target.offset);
    }
  }
  const isRoutine = ({ kind, name, binding, section, value }: ElfSymbol): boolean =>
    kind === 'function' ||
    (!name.includes('.') &&
      !functionAt(section as Section, value) &&
      (binding !== 'local' || name === '_start' || called.get(section as Section)?.has(value) === true));
  return new Set(
    [...program.codes.values()].flatMap(({ section, instructions }) =>
      section.symbols.filter((symbol) => instructions.has(symbol.value) && isRoutine(symbol)),
    ),
  );
}

function describe(symbol: ElfSymbol, resolution: Resolution, routines: ReadonlySet<ElfSymbol>): ImageSymbol {
  const { program, layout, locate } = resolution;
  const { name, section, value: offset } = symbol;
  if (!section) return { name, kind: 'constant', value: offset | 0, size: 0 };
  const nextOf = (accept: (other: ElfSymbol) => boolean): number => {
    const { symbols } = section;
    let i = lastAtOrBelow(symbols, offset, ({ value }) => value) + 1;
    while (i < symbols.length && !accept(symbols[i])) i++;
    return symbols[i]?.value ?? section.size;
  };
  if (program.codes.get(section)?.instructions.has(offset)) {
    const value = locate(layout.codeAt(section, offset));
    if (!routines.has(symbol)) return { name, kind: 'label', value, size: 0 };
    const end =
      symbol.kind === 'function' && symbol.size
        ? offset + symbol.size
        : nextOf((other) => routines.has(other));
    return { name, kind: 'proc', value, size: Math.max(0, locate(layout.codeAt(section, end)) - value) };
  }
  // NASM gives a label the size of one element, and GNU as none at all.
  const compiled = program.globals.sections.get(section)?.compilations[0]?.language !== 'nasm';
  const size = symbol.size && compiled ? symbol.size : Math.max(0, nextOf(() => true) - offset);
  const value = locate(placeOf(program, layout, symbol, 0, 'memory') as Place);
  return { name, kind: 'data', value, size, type: size % 4 === 0 && symbol.size !== 1 ? 'dword' : 'byte' };
}

/** `taken` holds the names of the assembler's symbols. */
export function describeSymbols(resolution: Resolution, debug: DebugInfo, taken: Set<string>): ImageSymbol[] {
  const { globals } = resolution.program;
  const [statics, routines] = [staticsOf(debug), routinesOf(resolution)];
  const listed = globals.units
    .flatMap((unit) => unit.object.symbols.map((symbol) => ({ unit, symbol })))
    .filter(
      ({ symbol: { name, defined, section } }) =>
        defined &&
        /^[^.]/.test(name) &&
        (!section || (globals.sections.has(section) && section.kind !== 'thread')),
    )
    .filter(({ symbol }) => resolution.stands(symbol));
  // Globals keep their names. Then come the names that need no tidying.
  const rank = ({ binding, name }: ElfSymbol): number =>
    binding !== 'local' ? 0 : name.includes('.') ? 2 : 1;
  return listed
    .sort((a, b) => rank(a.symbol) - rank(b.symbol))
    .map(({ unit, symbol }) => {
      const described = describe(symbol, resolution, routines);
      const variable = described.kind === 'data' ? statics.get(described.value) : undefined;
      const stem = unit.object.name.replace(/^.*[\\/]|\.[^.]*$/g, '').replace(/\W/g, '_');
      // Compilers make up names such as `count.0`, `worker.count` and `worker.constprop.0`.
      const plain =
        variable?.name ??
        (symbol.kind === 'function' ? symbol.name.replace(/\.(constprop|isra|part)\..*/, '') : symbol.name);
      const wishes =
        symbol.binding === 'local'
          ? [plain, variable?.owner ? `${variable.owner}.${plain}` : symbol.name]
          : [symbol.name];
      const name = wishes.find((wish) => !taken.has(wish)) ?? `${wishes.at(-1)}@${stem}`;
      taken.add(name);
      // Without an alias, what precedes a dot would be taken for a scope and left out.
      return {
        ...described,
        name,
        ...(name.includes('.') && { alias: name }),
        ...(variable && { cType: variable.type }),
      };
    });
}

/** Past this many elements, an array is left to be found by the types of its accesses. */
const MAX_SYNC_EXTENTS = 100_000;

/** The parts of C's variables that are `_Atomic` or `volatile`. */
export function syncExtents(symbols: readonly ImageSymbol[], types: readonly CType[]): Extent[] {
  const known = new Map<TypeId, Extent[]>();
  const shifted = (id: TypeId, by: number): Extent[] =>
    within(id).map(({ start, end }) => ({ start: start + by, end: end + by }));
  const find = (id: TypeId): Extent[] => {
    const type = bareType(types, id);
    const whole = [{ start: 0, end: sizeOfType(types, id) }];
    if (isSyncType(types, id)) return whole;
    if ('members' in type)
      return type.members.flatMap((member) => shifted(member.type, member.offset)).slice(0, MAX_SYNC_EXTENTS);
    const inner = type.kind === 'array' ? within(type.of) : [];
    if (type.kind !== 'array' || inner.length === 0) return [];
    const stride = sizeOfType(types, type.of);
    if (inner[0].end - inner[0].start === stride) return whole;
    const length = Math.min(type.length, Math.floor(MAX_SYNC_EXTENTS / inner.length));
    return Array.from({ length }, (_, i) => shifted(type.of, i * stride)).flat();
  };
  const within = (id: TypeId): Extent[] => {
    if (!known.has(id)) known.set(id, find(id));
    return known.get(id) as Extent[];
  };
  return symbols.flatMap(({ cType, value, size }) =>
    cType === undefined
      ? []
      : shifted(cType, value).filter(({ start, end }) => start < end && end <= value + size),
  );
}
