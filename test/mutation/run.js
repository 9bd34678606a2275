// `npm run mutants`: bundles main.ts as the command is bundled, and runs it.
import { join, resolve } from 'node:path';
import { build } from 'esbuild';

process.chdir(resolve(import.meta.dirname, '../..'));
const { onNode } = await import('../../scripts/build.js');
// One folder below the root, like dist/, so that the package's own files are found.
await build({ ...onNode, entryPoints: [join(import.meta.dirname, 'main.ts')], outdir: '.mutants' });
await import('../../.mutants/main.js');
