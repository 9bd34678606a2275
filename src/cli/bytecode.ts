// Runs a script of the build with the bytecode that the build saved for it. That spares V8 the parsing, and takes a
// quarter off a short run. Another version of Node ignores the bytecode.

// `import` would load every part of these modules, and most are slow and not needed. The build defines `require`.
const fs: typeof import('node:fs') = require('node:fs');
const vm: typeof import('node:vm') = require('node:vm');

/** The script is ASCII, and its value is a function. */
export function functionIn(script: URL, cache: URL): (...args: unknown[]) => void {
  const compiled = new vm.Script(fs.readFileSync(script, 'latin1'), {
    filename: script.href,
    cachedData: fs.existsSync(cache) ? fs.readFileSync(cache) : undefined,
  });
  if (process.env.SMPLAB_WRITE_CACHE)
    process.on('exit', () => fs.writeFileSync(cache, compiled.createCachedData()));
  return compiled.runInThisContext();
}
