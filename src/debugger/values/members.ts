// Values as trees that a client can unfold: a label's data, its elements, and their fields.

import { isScoped } from '../../analysis/places';
import type { Scope as Block } from '../../isa/debug-info';
import { Reg } from '../../isa/registers';
import { tried, UserError } from '../../isa/user-error';
import { typeTable } from '../../language/c/types';
import { symbolTable } from '../../language/symbols';
import { hex } from '../../text/words';
import type { Value } from '../types';
import { CPrinter, troubleText } from './c-formats';
import { cExpression, cMembers, cValue, globalNames, hasC, localNames } from './c-values';
import { contentsOf, type Place, scalarsText, strideOf, wordText } from './formats';
import { dataNamed, evaluate, operandAt } from './paths';
import type { Scope } from './scope';

const LONGEST_SUMMARY = 100;

function elementsIn({ image }: Scope, { type, size }: Place): number {
  return Math.floor(size / strideOf(image, type));
}

function valueAt(scope: Scope, place: Place, expression: string, name: string): Value {
  const { machine, image } = scope;
  const { address, type } = place;
  const struct = symbolTable(image).struct(type);
  const elements = elementsIn(scope, place);
  const text = struct ? `{${contentsOf(machine, place).join(', ')}}` : scalarsText(machine, place);
  return {
    ...{ name, expression, address },
    text: text.length > LONGEST_SUMMARY ? `${text.slice(0, LONGEST_SUMMARY)}...` : text,
    type: (struct?.alias ?? type) + (elements > 1 ? `[${elements}]` : ''),
    number: struct || elements !== 1 ? undefined : machine.read(address, place.size),
    members: elements > 1 ? elements : (struct?.fields.length ?? 0),
  };
}

/** Unlike `print`, it takes a label for what lies there. */
export function valueNamed(scope: Scope, expression: string, name = expression): Value {
  const c = cExpression(scope, expression);
  if (c) return cValue(scope, c, expression, name);
  const place = expression.startsWith('&')
    ? undefined
    : (dataNamed(scope, expression) ?? operandAt(scope, expression));
  if (place) return valueAt(scope, place, expression, name);
  const number = evaluate(scope, expression);
  return { name, expression, text: wordText(scope.image, number), number, members: 0 };
}

/** The same, but one that cannot be read says why in its text. */
export function valueOrWhyNot(scope: Scope, expression: string, name = expression): Value {
  const value = tried(() => valueNamed(scope, expression, name));
  return value instanceof UserError ? { name, expression, text: troubleText(value), members: 0 } : value;
}

export function membersOf(scope: Scope, expression: string, first: number, most: number): Value[] {
  const c = cExpression(scope, expression);
  if (c)
    return cMembers(scope, c, expression, first, most).map(([name, text]) =>
      valueOrWhyNot(scope, text, name),
    );
  const place = dataNamed(scope, expression);
  if (!place) return [];
  const elements = elementsIn(scope, place);
  if (elements > 1) {
    const indexes = Array.from({ length: Math.min(most, elements - first) }, (_, i) => `[${first + i}]`);
    return indexes.map((index) => valueOrWhyNot(scope, expression + index, index));
  }
  const struct = symbolTable(scope.image).struct(place.type);
  const owner = expression.startsWith('(') ? undefined : expression;
  return (struct?.fields ?? []).slice(first, first + most).map(({ name, offset, type, size }) => {
    const address = place.address + offset;
    const cast = symbolTable(scope.image).struct(type)
      ? `(${type}) ${hex(address)}`
      : `${type} [${hex(address)}]`;
    return valueAt(scope, { address, type, size }, owner ? `${owner}.${name}` : cast, name);
  });
}

/** The program's own data, without that of the kernel or a library. */
export function globalsOf(scope: Scope): Value[] {
  const { image } = scope;
  // From nowhere, no local hides a global.
  if (hasC(image)) return globalNames(image).map((name) => valueOrWhyNot(scope.but({ namesAt: 0 }), name));
  return image.symbols
    .filter(
      (each) => each.kind === 'data' && each.size > 0 && !each.name.includes('@') && !isScoped(image, each),
    )
    .map(({ name }) => valueOrWhyNot(scope, name));
}

export function localsOf(scope: Scope): Value[] {
  return localNames(scope).map((name) => valueOrWhyNot(scope, name));
}

/** What a routine has just returned. `routine` is given if it is a function of C. */
export function returnText(scope: Scope, routine: Block | undefined): string {
  const { machine, image, cpu } = scope;
  const [eax, edx] = [Reg.Eax, Reg.Edx].map((register) => machine.register(cpu, register));
  if (!routine) return `It returned, with ${wordText(image, eax)} in eax.`;
  const { name, returns = 0 } = routine;
  const types = typeTable(image);
  if (!types.isScalar(returns)) return `${name} returned.`;
  const value = types.wrap(returns)((BigInt(edx) << 32n) | BigInt(eax >>> 0));
  return `${name} returned ${new CPrinter(machine, scope.view()).number(returns, value)}.`;
}
