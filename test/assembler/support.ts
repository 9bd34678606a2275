// Assembling from strings, with files held in memory, and looking at the result.

import { expect } from 'vitest';
import { assemble } from '../../src/assembler/assemble';
import { formatDiagnostic } from '../../src/assembler/diagnostics/diagnostics';
import { instructionsOf } from '../../src/assembler/disassembly/disassemble';
import { formatInstruction } from '../../src/assembler/disassembly/format';
import { symbolTable } from '../../src/language/symbols';

export function attempt(content, { files = {}, defines = {} } = {}) {
  const include = (path) => (path in files ? { name: path, content: files[path] } : undefined);
  return assemble({ name: 'main.asm', content }, { defines, include });
}

/** The image of a program that must assemble without a word. */
export function build(content, options?) {
  const { image, diagnostics } = attempt(content, options);
  expect(diagnostics.map((diagnostic) => formatDiagnostic(diagnostic))).toEqual([]);
  return image;
}

/** Each diagnostic as `line: message | hint`. */
export function complaints(content, options?) {
  return attempt(content, options).diagnostics.map(
    ({ line, message, hint }) => `${line}: ${message}${hint ? ` | ${hint}` : ''}`,
  );
}

export function codeOf(content, options?) {
  const image = build(content, options);
  return [...instructionsOf(image.code).values()].map((instruction) => formatInstruction(instruction, image));
}

export function dwordsOf(content, options?) {
  return [...new Int32Array(build(content, options).data.bytes.buffer)];
}

export function addressOf(image, name) {
  return symbolTable(image).lookup(name)?.value;
}

export function segmentsOf({ code, userCode, data, userData }) {
  return [code, userCode, data, userData].map(({ start, bytes }) => [
    start,
    Buffer.from(bytes).toString('hex'),
  ]);
}
