// An image as a file (.smx).

import * as v from 'valibot';
import { type Format, hasFormat, pack, unpack } from './container';
import { CODE_START, type Image, SEGMENT_ALIGNMENT, segmentEnd } from './image';

export const natural = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
export const byteArray = v.custom<Uint8Array>((value) => value instanceof Uint8Array);

const segment = v.object({ start: v.pipe(natural, v.multipleOf(SEGMENT_ALIGNMENT)), bytes: byteArray });
const extent = v.object({ start: natural, end: natural });
const sourceLine = { file: natural, line: natural };
const named = { name: v.string(), alias: v.optional(v.string()), size: natural };
const condition = v.object({ ...sourceLine, text: v.string(), resolved: v.string() });

function isConsistent(image: Image): boolean {
  const { code, userCode, data, userData, lines, expects, invariants, sources } = image;
  const places = [...lines, ...lines.flatMap((line) => line.from ?? []), ...expects, ...invariants];
  return (
    code.start === CODE_START &&
    userCode.start >= segmentEnd(code) &&
    data.start >= segmentEnd(userCode) &&
    userData.start >= segmentEnd(data) &&
    segmentEnd(userData) <= 2 ** 30 &&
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
      }),
    ),
    structs: v.array(
      v.object({
        ...named,
        fields: v.array(v.object({ name: v.string(), offset: natural, size: natural, type: v.string() })),
      }),
    ),
    stacks: v.array(extent),
    sync: v.array(extent),
    expects: v.array(condition),
    invariants: v.array(condition),
    sources: v.array(v.object({ name: v.string(), text: v.string(), library: v.boolean() })),
    lines: v.array(v.object({ ...sourceLine, address: natural, from: v.optional(v.object(sourceLine)) })),
  }),
  v.check((image) => isConsistent(image)),
);

const IMAGE: Format<Image> = { magic: 'SMP\0IMG\n', noun: 'image', version: 1, schema: imageSchema };

export function isImageFile(bytes: Uint8Array): boolean {
  return hasFormat(IMAGE, bytes);
}

export function saveImage(image: Image): Uint8Array {
  return pack(IMAGE, image);
}

export function openImage(bytes: Uint8Array, name: string): Image {
  return unpack(IMAGE, bytes, name);
}
