// Builds the command into dist/. Unbundled, it takes ten times as long to start.
import { spawnSync } from 'node:child_process';
import { copyFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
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

await build({
  ...onNode,
  entryPoints: { cli: 'src/cli/launch.ts', worker: 'src/cli/work/worker.ts' },
  outdir: 'dist',
  minifySyntax: true,
});

// Bytecode can be saved only for a plain script, so this one is a function for src/cli/bytecode.ts to give.
const { metafile } = await build({
  ...onNode,
  entryPoints: ['src/cli/main.ts'],
  outfile: 'dist/smplab.cjs',
  format: 'cjs',
  minifySyntax: true,
  minifyWhitespace: true,
  lineLimit: 200,
  supported: { 'dynamic-import': false },
  define: { 'import.meta.url': 'bundleUrl' },
  banner: { js: "(function (require, bundleUrl) { 'use strict';" },
  footer: { js: '})' },
  metafile: true,
});

// The x86 decoder reads its WebAssembly from beside itself. It seldom changes, and is slow to build.
const iced = 'node_modules/iced-x86/iced_x86';
const changed = Math.max(statSync(`${iced}.js`).ctimeMs, statSync(import.meta.filename).ctimeMs);
if (!(statSync('dist/iced.cjs', { throwIfNoEntry: false })?.mtimeMs > changed)) {
  copyFileSync(`${iced}_bg.wasm`, 'dist/iced_x86_bg.wasm');
  await build({
    entryPoints: [`${iced}.js`],
    outfile: 'dist/iced.cjs',
    platform: 'node',
    minify: true,
    banner: { js: '(function (module, exports, require, __dirname) {' },
    footer: { js: '})' },
  });
}

// V8 would take stale bytecode for any source of the same length.
for (const name of ['smplab', 'iced']) rmSync(`dist/${name}.cache`, { force: true });
// Each run adds the bytecode of what it calls. One that fails, as for want of a compiler, only adds less.
for (const command of ['run examples/demo.asm', 'explore examples/c/bank.c -D FIX']) {
  spawnSync(process.execPath, ['dist/cli.js', ...command.split(' ')], {
    env: { ...process.env, SMPLAB_WRITE_CACHE: '1' },
    stdio: 'ignore',
    timeout: 60_000,
  });
}

// `smplab web` puts these into one page.
const page = await build({
  entryPoints: {
    prelude: 'src/workbench/page/prelude.ts',
    page: 'src/workbench/page/main.ts',
    xterm: 'src/workbench/page/xterm.ts',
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

// The library uses nothing that the command does not.
const bundled = [...Object.keys(metafile.inputs), ...Object.keys(page.metafile.inputs), iced];
writeFileSync('dist/THIRD-PARTY-LICENSES.txt', licencesOf(bundled));
