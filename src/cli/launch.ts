// The `smplab` command's first file. It runs the bundle of main.ts with the bytecode that the build saved, which
// spares V8 the parsing. scripts/build.js describes the files.

import { createRequire } from 'node:module';

// `import` would load every part of these modules, and most are slow and not needed.
const require = createRequire(import.meta.url);
const fs: typeof import('node:fs') = require('node:fs');
const vm: typeof import('node:vm') = require('node:vm');

const bundle = new URL('smplab.cjs', import.meta.url);
const cache = new URL('smplab.cache', import.meta.url);

const script = new vm.Script(fs.readFileSync(bundle).toString(), {
  filename: bundle.href,
  cachedData: fs.existsSync(cache) ? fs.readFileSync(cache) : undefined,
});
if (process.env.SMPLAB_WRITE_CACHE)
  process.on('exit', () => fs.writeFileSync(cache, script.createCachedData()));
script.runInThisContext()(require, bundle.href);
