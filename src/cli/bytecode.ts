// Runs a script of the build with the bytecode that the build saved for it. That spares V8 the parsing, and takes a
// quarter off a short run. Another version of Node ignores the bytecode.

// `import` would load every part of these modules, and most are slow and not needed. The build defines `require`.
const fs: typeof import('node:fs') = require('node:fs');
const vm: typeof import('node:vm') = require('node:vm');

/** The value of the script `NAME.cjs`, whose bytecode is in `NAME.cache`. */
export function functionIn(script: URL): (...args: unknown[]) => void {
  const cache = new URL(script.href.replace(/cjs$/, 'cache'));
  const compiled = new vm.Script(fs.readFileSync(script, 'utf8'), {
    filename: script.href,
    cachedData: fs.existsSync(cache) ? fs.readFileSync(cache) : undefined,
  });
  if (process.env.SMPLAB_WRITE_CACHE)
    process.on('exit', () => fs.writeFileSync(cache, compiled.createCachedData()));
  return compiled.runInThisContext();
}
