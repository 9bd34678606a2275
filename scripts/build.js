// Bundles the command, its worker and the library into dist/. Unbundled, the command takes ten times as long to start.
import { existsSync } from 'node:fs';
import { build } from 'esbuild';

export const common = { bundle: true, format: 'esm', target: 'node20', logLevel: 'warning' };

/** Commander is CommonJS, and asks for Node's modules with `require`. */
export const onNode = {
  ...common,
  platform: 'node',
  mainFields: ['module', 'main'],
  banner: {
    js: "#!/usr/bin/env node\nimport { createRequire as requireFrom } from 'node:module';\nconst require = requireFrom(import.meta.url);",
  },
};

const entries = { cli: 'src/cli/main.ts', worker: 'src/cli/worker.ts' };

await build({
  ...onNode,
  entryPoints: Object.fromEntries(Object.entries(entries).filter(([, path]) => existsSync(path))),
  outdir: 'dist',
  minifySyntax: true,
});
