// Lets a script use the project's TypeScript.
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

/** `path` is from src/. */
export async function importSource(path) {
  const { outputFiles } = await build({
    entryPoints: [fileURLToPath(new URL(`../src/${path}`, import.meta.url))],
    bundle: true,
    format: 'esm',
    write: false,
  });
  return import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
}
