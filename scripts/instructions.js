// Writes docs/instructions.md from the tables in src/isa.

import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const inRepo = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

const { outputFiles } = await build({
  entryPoints: [inRepo('src/assembler/disassembly/reference.ts')],
  bundle: true,
  format: 'esm',
  write: false,
});
const { instructionReference } = await import(
  `data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`
);

writeFileSync(inRepo('docs/instructions.md'), instructionReference());
