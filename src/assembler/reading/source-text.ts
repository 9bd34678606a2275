// The one place where input is normalised: whatever an editor saved or a reader pasted becomes plain text.

import { UserError } from '../../isa/user-error';

export const MAX_SOURCE_BYTES = 16 * 2 ** 20;

/** These are dropped. */
export const ZERO_WIDTH = /[\u200b\u2060\ufeff]/g;

/** Told of each line whose last `length` characters were not UTF-8, and so are a guess. */
export type GuessListener = (line: number, length: number) => void;

function utf16Encoding(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // Without a mark, UTF-16 shows by the zero halves of its ASCII characters.
  const zeros = [0, 0];
  const sample = bytes.subarray(0, 4096);
  for (let i = 0; i < sample.length; i++) if (sample[i] === 0) zeros[i % 2]++;
  if (Math.max(...zeros) * 8 <= sample.length) return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

/** Each line that is not UTF-8 is read as Windows-1252, so one old comment spoils no other line. */
function decodeMixed(bytes: Uint8Array, onGuess: GuessListener | undefined): string {
  const utf8 = new TextDecoder();
  const legacy = new TextDecoder('windows-1252');
  const lines: string[] = [];
  for (let start = 0, end = 0; start < bytes.length; start = end) {
    while (end < bytes.length && bytes[end] !== 10 && bytes[end] !== 13) end++;
    const line = bytes.subarray(start, end);
    end += bytes[end] === 13 && bytes[end + 1] === 10 ? 2 : 1;
    const text = utf8.decode(line);
    if (!text.includes('\ufffd')) {
      lines.push(text);
      continue;
    }
    // The code before a comment may still be UTF-8.
    const comment = Math.max(0, line.subarray(0, firstInvalid(text)).lastIndexOf(0x3b));
    lines.push(utf8.decode(line.subarray(0, comment)) + legacy.decode(line.subarray(comment)));
    onGuess?.(lines.length, line.length - comment);
  }
  return lines.join('\n');
}

/** The offset in bytes of what a decoder replaced first. */
function firstInvalid(decoded: string): number {
  return new TextEncoder().encode(decoded.slice(0, decoded.indexOf('\ufffd'))).length;
}

function decodeBytes(bytes: Uint8Array, onGuess: GuessListener | undefined): string {
  const utf16 = utf16Encoding(bytes);
  const text = new TextDecoder(utf16).decode(bytes);
  return !utf16 && text.includes('\ufffd') && !text.includes('\0') ? decodeMixed(bytes, onGuess) : text;
}

/**
 * The text with `\n` ending every line, plain spaces, and no marks of zero width.
 * Throws `UserError`, for the caller to put the file's name before, if it is too large or is not text.
 */
export function decodeSource(content: Uint8Array | string, onGuess?: GuessListener): string {
  if (content.length > MAX_SOURCE_BYTES) {
    throw new UserError(`the file is larger than ${MAX_SOURCE_BYTES / 2 ** 20} MiB, the limit for source`);
  }
  const decoded = typeof content === 'string' ? content : decodeBytes(content, onGuess);
  if (decoded.includes('\0'))
    throw new UserError('the file is not text in UTF-8 or UTF-16: it holds NUL bytes');
  const text = decoded
    .replace(/\r\n?/g, '\n')
    .replace(/[\f\v\u00a0\u2000-\u200a\u202f\u205f\u3000]/g, ' ')
    // biome-ignore lint/suspicious/noControlCharactersInRegex: DOS editors end a file with Ctrl-Z
    .replace(/\x1a$/, '')
    .replace(ZERO_WIDTH, '');
  return text === '' || text.endsWith('\n') ? text : `${text}\n`;
}
