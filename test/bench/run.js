// The benchmark: `npm run bench [SECTION...]`. A section is a file NAME.bench.ts beside this one, which calls
// `row` from harness.ts for each figure. Each is bundled as the command is, and runs in a process of its own.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';

const root = resolve(import.meta.dirname, '../..');
// One folder below the root, like dist/, so that the package's own files are found.
const bundles = join(root, '.bench');
const SUFFIX = '.bench.ts';

const known = readdirSync(import.meta.dirname)
  .filter((file) => file.endsWith(SUFFIX))
  .map((file) => file.slice(0, -SUFFIX.length));
const wanted = process.argv.length > 2 ? process.argv.slice(2) : known;
const unknown = wanted.find((name) => !known.includes(name));
if (unknown) {
  console.error(`error: there is no section '${unknown}'; there are ${known.join(', ')}`);
  process.exit(2);
}

process.chdir(root);
const { onNode } = await import('../../scripts/build.js');
mkdirSync(bundles, { recursive: true });
writeFileSync(join(bundles, '.gitignore'), '*\n');
await build({
  ...onNode,
  entryPoints: Object.fromEntries(wanted.map((name) => [name, join(import.meta.dirname, name + SUFFIX)])),
  outdir: bundles,
  minifySyntax: true,
  external: ['playwright-core'],
});

const tableLine = ({ measure, result }) => `| ${measure} | ${result} |`;

const lines = [];
for (const name of wanted) {
  console.error(`${name}:`);
  const section = fork(join(bundles, `${name}.js`), { execArgv: ['--expose-gc'] });
  section.on('message', (row) => lines.push(tableLine(row)));
  const [status] = await once(section, 'close');
  if (status === 0) continue;
  lines.push(tableLine({ measure: `Section \`${name}\``, result: '**failed**' }));
  process.exitCode = 1;
}

console.log(
  `\nOn ${cpus().length} cores of ${cpus()[0]?.model.trim()}, with Node ${process.versions.node}:\n`,
);
console.log(['| Measure | Result |', '|---|---|', ...lines].join('\n'));
