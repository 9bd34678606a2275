// Expressions of C in a frame: their values, their members, and setting them.

import { type Call, findVariable, globalsOf, localsOf } from '../../analysis/c/scopes';
import type { Variable } from '../../isa/debug-info';
import type { Image } from '../../isa/image';
import { tried, UserError } from '../../isa/user-error';
import { type CExpression, compileC } from '../../language/c/compile';
import { bitsAt, extentOf, OptimizedOut } from '../../language/c/storage';
import { typeTable } from '../../language/c/types';
import { compileAssembly } from '../../language/expression';
import { suggestion } from '../../language/spelling';
import type { Choice } from '../../machine/choice';
import { bufferedStores } from '../../machine/memory/store-buffer';
import type { Value } from '../types';
import { CPrinter, namedMembers, troubleText } from './c-formats';
import type { Scope } from './scope';
import { storesOf } from './stores';

export function hasC(image: Image): boolean {
  return Boolean(image.debug?.compilers.length);
}

/** The names of the frame's parameters and locals, without those that an inner block hides. */
export function localNames(scope: Scope, wanted = (_variable: Variable) => true): string[] {
  return [
    ...new Set(
      scope.calls
        .flatMap(localsOf)
        .filter(wanted)
        .map(({ name }) => name),
    ),
  ];
}

export function globalNames(image: Image): string[] {
  return [...new Set(globalsOf(image).map(({ name }) => name))];
}

/** Undefined unless the text is C. */
export function cExpression(scope: Scope, text: string): CExpression | undefined {
  const { image } = scope;
  if (!hasC(image)) return undefined;
  const { calls, pc } = scope;
  const declaring = (name: string): Call | undefined =>
    calls.find((call) => localsOf(call).some((each) => each.name === name));
  return compileC(text.replace(/\$sp\b/g, '$esp').replace(/\$fp\b/g, '$ebp'), image, {
    variable: (name) => findVariable(image, declaring(name) ?? calls[0], name),
    other: (name) => withLocalHint(scope, () => compileAssembly(name, image, pc)),
  });
}

/** An unknown name may be a local that is misspelt, or one of another frame. */
export function withLocalHint<T>(scope: Scope, compile: () => T): T {
  const result = tried(compile);
  if (!(result instanceof UserError)) return result;
  const name = hasC(scope.image) ? /^unknown symbol '(\w+)'/.exec(result.message)?.[1] : undefined;
  if (!name) throw result;
  const frame = scope
    .frames()
    .findIndex(({ call }) => call && localsOf(call).some((each) => each.name === name));
  const elsewhere = scope.image.debug?.scopes.some(({ variables }) =>
    variables.some((each) => each.name === name),
  );
  const hint =
    frame >= 0
      ? `it is a variable of frame ${frame} ('frame ${frame}')`
      : elsewhere
        ? 'a variable of that name is not in scope here'
        : suggestion(name, localNames(scope));
  throw hint ? new UserError(`unknown symbol '${name}'; ${hint}`) : result;
}

/** The bytes that it takes, if it is an object in memory. */
export function cExtent(scope: Scope, c: CExpression): { address: number; size: number } | undefined {
  const object = c.object?.(scope.view());
  if (object?.storage.kind !== 'memory') return undefined;
  return { address: object.storage.address, size: extentOf(typeTable(scope.image), object) };
}

/** What follows an expression to name each of its members; `*` goes before it. */
function memberSuffixes(
  scope: Scope,
  { type }: CExpression,
): { length: number; at(i: number): string | undefined } {
  const types = typeTable(scope.image);
  const bare = types.bare(type);
  if (bare.kind === 'array') return { length: bare.length, at: (i) => `[${i}]` };
  if (bare.kind !== 'pointer') return namedMembers(types, type).map(({ name }) => `.${name}`);
  const target = types.completed(bare.of);
  const fields = namedMembers(types, target).map(({ name }) => `->${name}`);
  return fields.length > 0 || types.size(target) === 0 ? fields : ['*'];
}

export function cValue(scope: Scope, c: CExpression, expression: string, name: string, format = ''): Value {
  const types = typeTable(scope.image);
  const view = scope.view();
  const printer = new CPrinter(scope.machine, view, format);
  const shown = { name, expression, type: types.name(c.type) };
  const value = tried((): Value => {
    const object = c.object?.(view);
    const number = types.isScalar(c.type) ? c.scalar()(view) : undefined;
    return {
      ...shown,
      text: object ? printer.object(object) : printer.number(c.type, number ?? 0n),
      number: number === undefined ? undefined : Number(number),
      address: object?.storage.kind === 'memory' ? object.storage.address : undefined,
      members: number === 0n ? 0 : memberSuffixes(scope, c).length,
    };
  });
  if (value instanceof OptimizedOut) return { ...shown, text: troubleText(value), members: 0 };
  if (value instanceof UserError) throw value;
  return value;
}

/** The name and the expression of each member in a range. */
export function cMembers(
  scope: Scope,
  c: CExpression,
  text: string,
  first: number,
  most: number,
): [string, string][] {
  const suffixes = memberSuffixes(scope, c);
  const owner = /^\w+(\[\w+\]|\.\w+|->\w+)*$/.test(text) ? text : `(${text})`;
  return Array.from({ length: Math.min(most, suffixes.length - first) }, (_, i) => {
    const suffix = suffixes.at(first + i) ?? '';
    return suffix === '*' ? [`*${owner}`, `*${owner}`] : [suffix.replace(/^(\.|->)/, ''), owner + suffix];
  });
}

/** The choices that give an object a value, converted to its type. */
export function cStores(scope: Scope, c: CExpression, text: string, value: bigint): Choice[] {
  const { machine, cpu } = scope;
  const types = typeTable(scope.image);
  const refused = (why: string): UserError => new UserError(`cannot set ${text}: ${why}`);
  const object = c.object?.(scope.view());
  if (!object) throw refused('it is not a variable');
  if (!types.isScalar(c.type)) throw refused('set its members one by one');
  const { storage } = object;
  const size = extentOf(types, object);
  const { first, count } = object.bits ?? { first: 0, count: 8 * size };
  const mask = ((1n << BigInt(count)) - 1n) << BigInt(first);
  const merged = (old: bigint): bigint =>
    (old & ~mask) | ((types.wrap(c.type)(value) << BigInt(first)) & mask);
  if (storage.kind === 'memory') {
    const { address } = storage;
    if (
      bufferedStores(machine, cpu).some(
        (store) => store.address < address + size && store.address + store.size > address,
      )
    )
      throw refused(`a store to it waits in the buffer of CPU ${cpu} ('drain' lets it through)`);
    return storesOf(address, size, merged(bitsAt(scope.view(), storage, size)));
  }
  const register = storage.kind === 'value' && size <= 4 ? storage.register : undefined;
  if (register === undefined)
    throw refused('the compiler has optimized it out here; -O0 keeps every variable');
  if (!scope.isLive)
    throw refused('it is kept in a register of an outer frame; -O0 keeps every variable in memory');
  // A narrow variable is kept extended to the whole register.
  const whole = object.bits ? merged(BigInt(machine.register(cpu, register))) : types.wrap(c.type)(value);
  return [{ kind: 'set-register', cpu, register, value: Number(BigInt.asIntN(32, whole)) }];
}
