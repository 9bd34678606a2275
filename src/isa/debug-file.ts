// The debug information of an image, as its file holds it.

import * as v from 'valibot';
import { natural } from './container';
import { type DebugInfo, OPERATORS, typesAreSound } from './debug-info';

function isConsistent({ types, scopes }: DebugInfo): boolean {
  return (
    typesAreSound(types) &&
    scopes.every(
      ({ parent = -1, returns = 0, variables }, i) =>
        parent < i && returns < types.length && variables.every(({ type }) => type < types.length),
    )
  );
}

/** A function, so that only a file which has such information pays for building its schema. */
export function debugSchema(): v.GenericSchema<unknown, DebugInfo> {
  const name = v.string();
  const integer = v.pipe(v.number(), v.integer());
  const scalar = { name, size: natural, signed: v.boolean() };
  const range = { start: natural, end: natural };
  const formula = v.array(v.union([integer, v.picklist(OPERATORS)]));
  const member = v.object({
    name,
    type: natural,
    offset: natural,
    bits: v.optional(
      v.object({ first: v.pipe(natural, v.maxValue(7)), count: v.pipe(natural, v.maxValue(128)) }),
    ),
  });
  const type = v.variant('kind', [
    v.object({ kind: v.literal('void') }),
    v.object({ kind: v.picklist(['integer', 'char', 'bool', 'float']), ...scalar }),
    v.object({ kind: v.literal('enum'), ...scalar, values: v.array(v.object({ name, value: integer })) }),
    v.object({
      kind: v.picklist(['struct', 'union']),
      name,
      size: natural,
      members: v.array(member),
      library: v.boolean(),
    }),
    v.object({ kind: v.literal('array'), of: natural, length: natural }),
    v.object({ kind: v.literal('function'), of: natural, parameters: v.array(natural) }),
    v.object({ kind: v.literal('typedef'), of: natural, name }),
    v.object({ kind: v.picklist(['pointer', 'const', 'volatile', 'atomic']), of: natural }),
  ]);
  const piece = v.object({ kind: v.picklist(['address', 'value']), formula, size: v.optional(natural) });
  const variable = v.object({
    name,
    type: natural,
    parameter: v.boolean(),
    locations: v.array(v.object({ during: v.optional(v.object(range)), pieces: v.array(piece) })),
  });
  const scope = v.object({
    kind: v.picklist(['file', 'function', 'inlined', 'block']),
    name,
    parent: v.optional(natural),
    ranges: v.array(v.object(range)),
    variables: v.array(variable),
    returns: v.optional(natural),
    body: v.optional(natural),
    call: v.optional(v.object({ file: natural, line: natural })),
  });
  const saved = v.object({ register: v.pipe(natural, v.maxValue(7)), at: formula });
  return v.pipe(
    v.object({
      compilers: v.array(name),
      types: v.array(type),
      scopes: v.array(scope),
      unwinding: v.array(v.object({ ...range, frame: formula, saved: v.array(saved) })),
    }),
    v.check((debug) => isConsistent(debug)),
  );
}
