// The image that a page carries of its own source, as JSON. A browser reads that much sooner than an image's file.

import { type Image, SEGMENT_NAMES } from '../isa/image';
import { fromBase64, toBase64 } from './base64';

/** Most of a kernel's data is zeros, which base 64 writes as `A`. A run of them becomes its length, in brackets. */
const shortened = (text: string): string => text.replace(/A{16}A*/g, ({ length }) => `(${length})`);
const lengthened = (text: string): string => text.replace(/\((\d+)\)/g, (_, length) => 'A'.repeat(length));

export function imageToText(image: Image): string {
  return JSON.stringify(image, (_, value) =>
    value instanceof Uint8Array ? shortened(toBase64(value)) : value,
  );
}

export function imageFromText(text: string): Image {
  const image = JSON.parse(text);
  for (const name of SEGMENT_NAMES) image[name].bytes = fromBase64(lengthened(image[name].bytes));
  return image;
}
