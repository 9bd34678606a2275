// Builds the command, and adds the library to dist/: one bundle for Node and browsers, its declarations, and the licences of all that is bundled.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import { bundled } from './build.js';
import { licencesOf } from './licences.js';

const sources = ['asm', 'kernel'].flatMap((folder) =>
  readdirSync(folder, { recursive: true })
    .filter((file) => file.endsWith('.asm'))
    .map((file) => [`${folder}/${file.replaceAll('\\', '/')}`, readFileSync(join(folder, file), 'utf8')]),
);

const { metafile } = await build({
  entryPoints: ['src/index.ts'],
  outdir: 'dist',
  bundle: true,
  format: 'esm',
  platform: 'browser',
  target: 'es2023',
  minifySyntax: true,
  metafile: true,
  logLevel: 'warning',
  define: { PACKAGE_FILES: JSON.stringify(Object.fromEntries(sources)) },
});

// The public types import nothing internal, so two of the files that tsc writes are enough.
const declared = mkdtempSync(join(tmpdir(), 'smplab-'));
try {
  const flags = ['--declaration', '--emitDeclarationOnly', '--noCheck', '--outDir', declared];
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', ...flags], { stdio: 'inherit' });
  for (const file of ['index.d.ts', 'library/types.d.ts'])
    cpSync(join(declared, 'src', file), join('dist', file));
} finally {
  rmSync(declared, { recursive: true, force: true });
}

writeFileSync('dist/THIRD-PARTY-LICENSES.txt', licencesOf([...bundled, ...Object.keys(metafile.inputs)]));
