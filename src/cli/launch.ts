// The `smplab` command's first file. It runs the bundle of main.ts with the bytecode that the build saved. That spares
// V8 the parsing, and takes a quarter off a short run. Another version of Node ignores the bytecode.

// `import` would load every part of these modules, and most are slow and not needed. The build defines `require`.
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
