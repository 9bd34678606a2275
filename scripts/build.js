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

/** These build large tables as they load, and most runs never call them. The functions that we import. */
const SLOW_TO_LOAD = { 'string-width': ['default'], fflate: ['deflateSync', 'inflateSync'] };

const loadOnFirstCall = {
  name: 'load-on-first-call',
  setup(builder) {
    const filter = new RegExp(`^(${Object.keys(SLOW_TO_LOAD).join('|')})$`);
    builder.onResolve({ filter }, ({ path, namespace }) =>
      namespace === 'lazy' ? undefined : { path, namespace: 'lazy' },
    );
    builder.onLoad({ filter, namespace: 'lazy' }, ({ path }) => ({
      resolveDir: import.meta.dirname,
      contents: SLOW_TO_LOAD[path]
        .map((name) => `const _${name} = (...args) => require('${path}').${name}(...args);`)
        .concat(SLOW_TO_LOAD[path].map((name) => `export { _${name} as ${name} };`))
        .join('\n'),
    }));
  },
};

const quick = { ...onNode, minifySyntax: true, plugins: [loadOnFirstCall] };

// V8 would take a stale cache for any source of the same length.
rmSync('dist/smplab.cache', { force: true });
await Promise.all([
  build({
    ...quick,
    entryPoints: { cli: 'src/cli/launch.ts' },
    outdir: 'dist',
    banner: { js: '#!/usr/bin/env node' },
  }),
  build({ ...quick, entryPoints: { worker: 'src/cli/worker.ts' }, outdir: 'dist' }),
  build({
    ...quick,
    entryPoints: ['src/cli/main.ts'],
    outfile: 'dist/smplab.cjs',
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
