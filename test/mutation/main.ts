// Measures the kernel's tests: how many of the mutants of rules.ts make one of them fail.
//
//   npm run mutants                   every mutant. Fails below 95 in 100, or on a survivor that kept.ts lacks
//   npm run mutants -- --survivors    only those that are not yet caught, and only with tests that they have not met
//   npm run mutants -- sem_v cache    only those with one of these words in their name or file
//   --tests WORD,WORD                 only with the tests that have one of these words in their file or line
//   --patience SECONDS                gives up on a mutant after so much CPU time
//
// A mutant meets only the tests that reach its routine, the likeliest first, until one fails. Which one failed is
// remembered in .mutants/, and that one is tried first the next time.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { table } from '../../src/text/columns';
import { KEPT } from './kept';
import { mutantsOf } from './rules';
import { cpuSeconds, Suite } from './suite';

const LEAST_SHARE = 0.95;
const MEMORY = '.mutants/memory.json';

const { values: options, positionals: words } = parseArgs({
  options: {
    survivors: { type: 'boolean' },
    tests: { type: 'string', default: '' },
    patience: { type: 'string', default: 'Infinity' },
  },
  allowPositionals: true,
});
const complete = !options.survivors && !options.tests && words.length === 0;
const memory = existsSync(MEMORY) ? JSON.parse(readFileSync(MEMORY, 'utf8')) : { profiles: {}, killers: {} };
memory.passed ??= {};
const { profiles, killers, passed } = memory;

const suite = new Suite();
const all = readdirSync(join(suite.folder, 'kernel'), { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.asm'))
  .sort()
  .flatMap((name) => mutantsOf(`kernel/${name}`, readFileSync(join(suite.folder, 'kernel', name), 'utf8')));
const chosen = all.filter(
  ({ name, file }) =>
    !(options.survivors && (killers[name] || KEPT[name])) &&
    (words.length === 0 || words.some((word) => `${file} ${name}`.includes(word))),
);

const tests = suite.tests.filter(({ name }) => options.tests.split(',').some((word) => name.includes(word)));
for (const test of tests) if (complete || !profiles[test.name]) profiles[test.name] = suite.profile(test);

/**
 * Cheap tests come first, and those that dwell in the routine, and those that caught its other mutants. A missing
 * section or look seldom shows without a search, and the race checker is quickest to see the former.
 */
function testsFor({ name, kind, file, line, routine, span: [first, last] }) {
  const ranked = tests.map((test) => {
    const { seconds, lines } = profiles[test.name];
    const inFile = Object.entries(lines[file] ?? {});
    const share = inFile.reduce((sum, [at, part]) => sum + (at >= first && at <= last ? part : 0), 0);
    const caught = all.filter((other) => other.file === file && killers[other.name] === test.name);
    const record = 1 + caught.length + 5 * caught.filter((other) => other.routine === routine).length;
    const { verb, flags } = test.command;
    const searches = verb === 'explore' && (kind === 'section' || kind === 'look');
    const fit =
      (lines[file]?.[line] ? 3 : 1) * (searches ? 4 : 1) * (flags.check && kind === 'section' ? 3 : 1);
    const promise = (fit * Math.sqrt(share + 1e-6) * record) / (seconds + 0.2);
    return { test, share, inFile, promise: killers[name] === test.name ? Infinity : promise };
  });
  // A macro that only calls other macros has no instructions of its own.
  const reaching = ranked.some(({ share }) => share > 0)
    ? ranked.filter(({ share, promise }) => share > 0 || promise === Infinity)
    : ranked.filter(({ inFile }) => inFile.length > 0);
  return reaching.sort((a, b) => (a.promise < b.promise ? 1 : -1)).map(({ test }) => test);
}

/** The name of the test that catches it, if any. */
function killerOf(mutant) {
  const end = cpuSeconds() + Number(options.patience);
  if (!options.survivors || !passed[mutant.name]) passed[mutant.name] = [];
  const met = passed[mutant.name];
  return suite.withText(mutant.file, mutant.text, () => {
    for (const test of testsFor(mutant).filter(({ id }) => !met.includes(id))) {
      if (cpuSeconds() > end) break;
      const { error, failure } = suite.attempt(test, profiles[test.name]);
      if (error) throw new Error(`the mutant '${mutant.name}' does not assemble:\n${error}`);
      if (failure) return test.name;
      met.push(test.id);
    }
    return undefined;
  });
}

for (const [index, mutant] of chosen.entries()) {
  const { name, file, line } = mutant;
  killers[name] = killerOf(mutant);
  writeFileSync(MEMORY, JSON.stringify(memory));
  const fate = killers[name] ? `caught by ${killers[name].split(':')[0]}` : 'SURVIVES';
  console.error(`${index + 1}/${chosen.length}  ${file}:${line}  ${name}  ${fate}`);
}

const isCaught = ({ name }) => killers[name] !== undefined;
const row = (title, mutants) => [title, `${mutants.filter(isCaught).length} of ${mutants.length} caught`];
const kinds = [...new Set(chosen.map(({ kind }) => kind))].sort();
const rows = kinds.map((kind) =>
  row(
    kind,
    chosen.filter((mutant) => mutant.kind === kind),
  ),
);
console.log(table([...rows, row('all', chosen)], [1]).join('\n'));

const survivors = chosen.filter((mutant) => !isCaught(mutant));
for (const { file, line, name } of survivors)
  console.log(
    `${file}:${line}  ${name}\n  ${KEPT[name] ?? 'NO REASON: add a test, remove the code, or see kept.ts'}`,
  );
const stale = complete
  ? Object.keys(KEPT).filter((name) => !survivors.some((each) => each.name === name))
  : [];
for (const name of stale) console.log(`kept.ts lists what is no survivor: ${name}`);
console.log(`${Math.round(cpuSeconds())} s of CPU time`);

const tooFew = complete && survivors.length > (1 - LEAST_SHARE) * all.length;
if (tooFew || survivors.some(({ name }) => !KEPT[name])) process.exitCode = 1;
