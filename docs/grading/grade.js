// Grades a folder of locks: node grade.js FOLDER [RECORDINGS]
//
// Each .asm file in FOLDER defines `enter` and `leave`, which harness.asm calls. With a second folder, each
// failing run is saved there, for its author to open with `smplab debug`.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { assemble, explore, SmplabError } from 'smplab';

const MARKS = [
  ['is safe', {}],
  ['is safe under TSO', { model: 'tso' }],
  ['starves nobody', { check: ['starvation'] }],
];

const [folder, recordings] = process.argv.slice(2);
if (!folder) {
  console.error('usage: node grade.js FOLDER [RECORDINGS]');
  process.exit(2);
}
const harness = readFileSync(new URL('harness.asm', import.meta.url));

function grade(file) {
  const program = assemble(harness, {
    name: 'harness.asm',
    files: { 'lock.asm': readFileSync(join(folder, file)) },
  });
  for (const [marks, [claim, options]] of MARKS.entries()) {
    const { verdict, recording } = explore(program, { ...options, maxStates: 1_000_000, timeout: 60 });
    if (verdict === 'ok') continue;
    if (recording && recordings) {
      mkdirSync(recordings, { recursive: true });
      writeFileSync(join(recordings, file.replace(/\.asm$/, '.smr')), recording);
    }
    return `${marks}/${MARKS.length}  not shown that it ${claim}: ${verdict}`;
  }
  return `${MARKS.length}/${MARKS.length}`;
}

for (const file of readdirSync(folder)
  .filter((name) => name.endsWith('.asm'))
  .sort()) {
  try {
    console.log(`${file.padEnd(14)} ${grade(file)}`);
  } catch (error) {
    if (!(error instanceof SmplabError)) throw error;
    console.log(`${file.padEnd(14)} 0/${MARKS.length}  ${error.message.split('\n')[0]}`);
  }
}
