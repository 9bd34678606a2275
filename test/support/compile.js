// Tests import src/ as esbuild compiles it for users. Vitest's own transform turns each enum member and each
// import into a property lookup, which makes the machine ten times slower.
import { readdirSync, rmSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { build } from 'esbuild';

const root = resolve(import.meta.dirname, '../..');
const source = join(root, 'src');
// One folder below the root, like dist/, so that the package's own files are found.
const compiled = join(root, '.compiled');

const flatName = (path) => relative(source, path).replace(/\.ts$/, '').replaceAll(/[\\/]/g, '--');

/** Vitest's global set-up. */
export async function setup() {
  const { onNode } = await import('../../scripts/build.js');
  const files = readdirSync(source, { recursive: true }).filter(
    // The workbench's page is tested in a browser.
    (file) => /(?<!\.d)\.ts$/.test(file) && !/^workbench.page/.test(file),
  );
  rmSync(compiled, { recursive: true, force: true });
  await build({
    ...onNode,
    entryPoints: Object.fromEntries(files.map((file) => [flatName(join(source, file)), join(source, file)])),
    outdir: compiled,
    // Only VS Code has these.
    external: ['vscode', 'vscode-languageclient'],
    splitting: true,
    sourcemap: true,
  });
}

export const compiledSource = {
  name: 'compiled-source',
  enforce: 'pre',
  resolveId(id, importer) {
    const path = importer && id.startsWith('.') ? resolve(dirname(importer), id) : '';
    return path.startsWith(source) ? join(compiled, `${flatName(path)}.js`) : undefined;
  },
};
