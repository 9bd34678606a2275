import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { instructionReference } from '../../src/assembler/disassembly/reference';
import { build } from './support';

test('docs/instructions.md is current; `node scripts/instructions.js` rewrites it', () => {
  expect(readFileSync('docs/instructions.md', 'utf8')).toBe(instructionReference());
});

test('the examples in docs/language.md assemble', () => {
  const examples = [...readFileSync('docs/language.md', 'utf8').matchAll(/```asm\n(.*?)```/gs)];
  expect(examples.length).toBeGreaterThan(3);
  for (const [, source] of examples) build(source);
});
