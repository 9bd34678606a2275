// An image as a file (.smx). Version 2 only adds to version 1, so one schema reads both.

import * as v from 'valibot';
import { byteArray, type Format, hasFormat, natural, pack, unpack } from './container';
import { debugSchema } from './debug-file';
import { CODE_START, type Image, SEGMENT_ALIGNMENT, segmentEnd } from './image';

const segment = v.object({ start: v.pipe(natural, v.multipleOf(SEGMENT_ALIGNMENT)), bytes: byteArray });
const extent = v.object({ start: natural, end: natural });
const sourceLine = { file: natural, line: natural };
const named = { name: v.string(), alias: v.optional(v.string()), size: natural };
const condition = v.object({ ...sourceLine, text: v.string(), resolved: v.string() });

function isConsistent(image: Image): boolean {
  const { code, userCode, data, userData, lines, expects, invariants, sources, symbols, readOnly, debug } =
    image;
  const calls = debug?.scopes.flatMap((scope) => scope.call ?? []) ?? [];
  const places = [...lines, ...lines.flatMap((line) => line.from ?? []), ...expects, ...invariants, ...calls];
  return (
    code.start === CODE_START &&
    userCode.start >= segmentEnd(code) &&
    data.start >= segmentEnd(userCode) &&
    userData.start >= segmentEnd(data) &&
    segmentEnd(userData) <= 2 ** 30 &&
    (!readOnly || (readOnly.start >= data.start && readOnly.end <= segmentEnd(data))) &&
    symbols.every(({ cType }) => cType === undefined || debug?.types[cType]) &&
    places.every(({ file }) => file < sources.length)
  );
}

export const imageSchema: v.GenericSchema<unknown, Image> = v.pipe(
  v.object({
    code: segment,
    userCode: segment,
    data: segment,
    userData: segment,
    entry: v.optional(natural),
    cpus: v.optional(natural),
    symbols: v.array(
      v.object({
        ...named,
        kind: v.picklist(['proc', 'label', 'data', 'constant']),
        value: v.number(),
        type: v.optional(v.string()),
        cType: v.optional(natural),
      }),
    ),
    structs: v.array(
      v.object({
        ...named,
        fields: v.array(v.object({ name: v.string(), offset: natural, size: natural, type: v.string() })),
      }),
    ),
    stacks: v.array(extent),
    readOnly: v.optional(extent),
    sync: v.array(extent),
    expects: v.array(condition),
    invariants: v.array(condition),
    sources: v.array(
      v.object({
        name: v.string(),
        text: v.string(),
        library: v.boolean(),
        language: v.optional(v.picklist(['c', 'gas', 'nasm'])),
      }),
    ),
    lines: v.array(
      v.object({
        ...sourceLine,
        address: natural,
        from: v.optional(v.object(sourceLine)),
        statement: v.optional(v.boolean()),
      }),
    ),
    debug: v.optional(v.lazy(debugSchema)),
  }),
  v.check((image) => isConsistent(image)),
);

const IMAGE: Format<Image> = { magic: 'SMP\0IMG\n', noun: 'image', version: 2, schema: imageSchema };

export function isImageFile(bytes: Uint8Array): boolean {
  return hasFormat(IMAGE, bytes);
}

export function saveImage(image: Image): Uint8Array {
  return pack(IMAGE, image);
}

export function openImage(bytes: Uint8Array, name: string): Image {
  return unpack(IMAGE, bytes, name);
}
