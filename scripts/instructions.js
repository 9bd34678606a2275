// Writes docs/instructions.md from the tables in src/isa.

import { writeFileSync } from 'node:fs';
import { importSource } from './import-source.js';

const { instructionReference } = await importSource('assembler/disassembly/reference.ts');
writeFileSync(new URL('../docs/instructions.md', import.meta.url), instructionReference());
