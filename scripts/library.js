// Builds the command, and adds the library to dist/: one bundle for Node and browsers, and its declarations.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import './build.js';

const sources = ['asm', 'kernel'].flatMap((folder) =>
  readdirSync(folder, { recursive: true })
    .filter((file) => file.endsWith('.asm'))
    .map((file) => [`${folder}/${file.replaceAll('\\', '/')}`, readFileSync(join(folder, file), 'utf8')]),
);

await build({
  entryPoints: ['src/index.ts'],
  outdir: 'dist',
  bundle: true,
  format: 'esm',
  platform: 'browser',
  target: 'es2023',
  minifySyntax: true,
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
