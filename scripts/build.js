// Builds the command into dist/. Most runs are short, so what counts is how soon it starts:
//
//   cli.js         the command, which only loads the next two
//   smplab.cjs     everything, bundled; unbundled it takes ten times as long to start
//   smplab.cache   V8's bytecode for what a typical run calls; another version of Node ignores it
//   worker.js      the bundle for worker threads
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { build } from 'esbuild';

const common = { bundle: true, format: 'esm', target: 'node20', logLevel: 'warning' };

/** Commander is CommonJS, and asks for Node's modules with `require`. */
export const onNode = {
  ...common,
  platform: 'node',
  mainFields: ['module', 'main'],
  banner: {
    js: "#!/usr/bin/env node\nimport { createRequire as requireFrom } from 'node:module';\nconst require = requireFrom(import.meta.url);",
  },
};

const onFirstCall = (path, name) =>
  `const lazy = (...args) => require('${path}').${name}(...args); export { lazy as ${name} };`;

/** What stands in for modules that are slow to load, and that most runs never call. */
const STAND_INS = {
  'string-width': onFirstCall('string-width', 'default'),
  'node:child_process': onFirstCall('node:child_process', 'spawn'),
  'node:readline': onFirstCall('node:readline', 'createInterface'),
  'node:tty': `export function isatty(descriptor) {
    return require('node:fs').fstatSync(descriptor).isCharacterDevice() && require('node:tty').isatty(descriptor);
  }`,
  // Node's own deflate is ten times as quick. fflate is for the library, which must also run in a browser.
  fflate: `export const deflateSync = (bytes, { level }) => require('node:zlib').deflateRawSync(bytes, { level });
    export const inflateSync = (bytes, { out }) =>
      new Uint8Array(require('node:zlib').inflateRawSync(bytes, { maxOutputLength: out.length }));`,
};

const standIns = {
  name: 'stand-ins',
  setup(builder) {
    const filter = new RegExp(`^(${Object.keys(STAND_INS).join('|')})$`);
    builder.onResolve({ filter }, ({ path, namespace }) =>
      namespace === 'stand-in' ? undefined : { path, namespace: 'stand-in' },
    );
    builder.onLoad({ filter, namespace: 'stand-in' }, ({ path }) => ({
      resolveDir: import.meta.dirname,
      contents: STAND_INS[path],
    }));
  },
};

const quick = { ...onNode, minifySyntax: true, plugins: [standIns] };

// V8 would take a stale cache for any source of the same length.
rmSync('dist/smplab.cache', { force: true });
await Promise.all([
  build({
    ...quick,
    entryPoints: { cli: 'src/cli/launch.ts' },
    outdir: 'dist',
    banner: { js: '#!/usr/bin/env node' },
  }),
  build({ ...quick, entryPoints: { worker: 'src/cli/work/worker.ts' }, outdir: 'dist' }),
  build({
    ...quick,
    entryPoints: ['src/cli/main.ts'],
    outfile: 'dist/smplab.cjs',
    minifyWhitespace: true,
    lineLimit: 200,
    format: 'cjs',
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': 'bundleUrl' },
    banner: { js: "(function (require, bundleUrl) { 'use strict';" },
    footer: { js: '})' },
  }),
]);

try {
  const env = { ...process.env, SMPLAB_WRITE_CACHE: '1' };
  execFileSync(process.execPath, ['dist/cli.js', 'run', 'examples/demo.asm'], {
    env,
    stdio: 'ignore',
    timeout: 60_000,
  });
} catch {
  // Someone may be halfway through a change to the kernel. The command works without its cache.
}
