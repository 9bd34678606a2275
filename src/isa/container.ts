// The envelope of every file format of ours: an 8-byte name, a version, a checksum, then deflated MessagePack.

import { decode, encode } from '@msgpack/msgpack';
import { deflateSync, inflateSync } from 'fflate';
import * as v from 'valibot';
import { UserError } from './user-error';

export interface Format<T> {
  /** Eight ASCII characters. The zero among them keeps any source file from looking like one of ours. */
  readonly magic: string;
  readonly noun: string;
  /** The newest that this release reads, and the one that it writes. */
  readonly version: number;
  readonly schema: v.GenericSchema<unknown, T>;
}

export const natural = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
export const byteArray = v.custom<Uint8Array>((value) => value instanceof Uint8Array);

const HEADER_BYTES = 20;
const MAX_BODY_BYTES = 1.5 * 2 ** 30;
/** Deflate packs no better than this. */
const MAX_RATIO = 1100;

/** 32-bit FNV-1a. */
function checksum(bytes: Uint8Array): number {
  let hash = 0x811c9dc5 | 0;
  for (let i = 0; i < bytes.length; i++) hash = Math.imul(hash ^ bytes[i], 0x01000193);
  return hash;
}

/** Also true of a file that was cut short within its name. */
export function hasFormat(format: Format<unknown>, bytes: Uint8Array): boolean {
  return bytes.length >= 5 && format.magic.startsWith(String.fromCharCode(...bytes.subarray(0, 8)));
}

export function pack<T>(format: Format<T>, value: T): Uint8Array {
  const body = encode(value, { ignoreUndefined: true });
  const deflated = deflateSync(body, { level: 3 });
  const bytes = new Uint8Array(HEADER_BYTES + deflated.length);
  const view = new DataView(bytes.buffer);
  bytes.set(new TextEncoder().encode(format.magic));
  bytes.set(deflated, HEADER_BYTES);
  view.setUint32(8, format.version, true);
  view.setUint32(16, body.length, true);
  view.setInt32(12, checksum(bytes.subarray(16)), true);
  return bytes;
}

export function damaged(format: Format<unknown>, name: string, how: string): UserError {
  return new UserError(`${name}: this ${format.noun} is damaged (${how})`);
}

/** `name` is what an error calls the file. */
export function unpack<T>(format: Format<T>, bytes: Uint8Array, name: string): T {
  if (!hasFormat(format, bytes)) throw new UserError(`${name}: not an smplab ${format.noun}`);
  if (bytes.length < HEADER_BYTES) throw damaged(format, name, 'it is cut short');
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const version = view.getUint32(8, true);
  if (version > format.version) {
    throw new UserError(
      `${name}: this ${format.noun} has format version ${version}, and this smplab reads up to ${format.version}; it needs a newer smplab`,
    );
  }
  if (version === 0) throw damaged(format, name, 'it has no version');
  if (view.getInt32(12, true) !== checksum(bytes.subarray(16)))
    throw damaged(format, name, 'its checksum is wrong');
  const length = view.getUint32(16, true);
  if (length > Math.min(MAX_BODY_BYTES, bytes.length * MAX_RATIO))
    throw damaged(format, name, 'its length is wrong');

  let value: unknown;
  try {
    value = decode(inflateSync(bytes.subarray(HEADER_BYTES), { out: new Uint8Array(length) }));
  } catch {
    throw damaged(format, name, 'its contents cannot be unpacked');
  }
  const parsed = v.safeParse(format.schema, value, { abortEarly: true });
  if (!parsed.success)
    throw damaged(format, name, `its ${v.getDotPath(parsed.issues[0]) ?? 'layout'} is wrong`);
  return parsed.output;
}
