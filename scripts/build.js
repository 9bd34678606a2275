// Builds the command into dist/: cli.js, a bundle for each kind of worker thread, and the parts that they share or
// load only when needed. Unbundled, the command takes ten times as long to start.
import { copyFileSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { licencesOf } from './licences.js';

/** Some libraries are CommonJS, and ask for Node's modules with `require`. */
export const onNode = {
  bundle: true,
  format: 'esm',
  target: 'node20',
  platform: 'node',
  mainFields: ['module', 'main'],
  logLevel: 'warning',
  banner: {
    js: "#!/usr/bin/env node\nimport { createRequire as requireFrom } from 'node:module';\nconst require = requireFrom(import.meta.url);",
  },
};

const { metafile } = await build({
  ...onNode,
  entryPoints: { cli: 'src/cli/main.ts', worker: 'src/cli/work/worker.ts' },
  outdir: 'dist',
  chunkNames: 'part-[hash]',
  splitting: true,
  minifySyntax: true,
  metafile: true,
});

for (const name of readdirSync('dist'))
  if (name.startsWith('part-') && !metafile.outputs[`dist/${name}`]) rmSync(`dist/${name}`);

// `smplab web` puts these three into one page.
const page = await build({
  entryPoints: {
    page: 'src/workbench/page/main.tsx',
    style: 'src/workbench/page/style/index.css',
    worker: 'src/workbench/worker/main.ts',
  },
  outdir: 'dist/workbench',
  bundle: true,
  minify: true,
  target: 'es2023',
  logLevel: 'warning',
  metafile: true,
});
writeFileSync('dist/workbench/licences.txt', licencesOf(Object.keys(page.metafile.inputs)));

// The x86 decoder reads its WebAssembly from beside itself. It seldom changes, and is slow to build.
const iced = 'node_modules/iced-x86/iced_x86';
if (!(statSync('dist/iced.cjs', { throwIfNoEntry: false })?.mtimeMs > statSync(`${iced}.js`).ctimeMs)) {
  copyFileSync(`${iced}_bg.wasm`, 'dist/iced_x86_bg.wasm');
  await build({ entryPoints: [`${iced}.js`], outfile: 'dist/iced.cjs', platform: 'node', minify: true });
}

// The library uses nothing that the command does not.
const bundled = [...Object.keys(metafile.inputs), ...Object.keys(page.metafile.inputs), iced];
writeFileSync('dist/THIRD-PARTY-LICENSES.txt', licencesOf(bundled));
