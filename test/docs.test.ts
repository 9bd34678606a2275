// Every `$ smplab ...` in a console block of the manual is run, and must print what is shown under it.
// Starting so many commands takes a minute. So `npm test` runs those of the README, and CI runs them all with
// `npm run test:long -- docs`.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, folderWith, ROOT } from './support/programs';

const pages = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');
const squeezed = (line) => line.trim().replace(/\s+/g, ' ');
const PROMPT = /^\(smplab[^)]*\) ?/;

/** A line of the debugger's prompt, under a command, is typed into it. */
function commandsOf(page) {
  const blocks = [...textOf(page).matchAll(/^```console\n(.*?)^```/gms)];
  return blocks.flatMap(([, block]) =>
    block
      .split(/^\$ /m)
      .slice(1)
      .map((entry) => {
        const [line, ...rest] = entry.split('\n');
        return {
          line,
          status: Number(/# exit (\d)/.exec(line)?.[1] ?? 0),
          input: rest
            .filter((each) => PROMPT.test(each))
            .map((each) => `${each.replace(PROMPT, '')}\n`)
            .join(''),
          shown: rest
            .filter((each) => !PROMPT.test(each))
            .map(squeezed)
            .filter((each) => each && each !== '...'),
        };
      }),
  );
}

/** Within a line, `...` stands for anything. */
function matches(printed, shown) {
  const parts = shown.split('...').map((part) => part.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  return new RegExp(`^${parts.join('.*')}$`).test(printed);
}

const chosen = import.meta.env.MODE === 'long' ? pages : ['README.md'];

test.each(chosen.filter((page) => commandsOf(page).length > 0))(
  'the commands of %s print what it shows',
  (page) => {
    const cwd = folderWith();
    cpSync(join(ROOT, 'examples'), join(cwd, 'examples'), { recursive: true });
    cpSync(join(ROOT, 'docs/grading'), join(cwd, 'grading'), { recursive: true });
    for (const { line, status, input, shown } of commandsOf(page)) {
      const script = `smplab() { "${process.execPath}" "${CLI}" "$@"; }\nexec 2>&1\n${line}`;
      const result = spawnSync('bash', ['-c', script], {
        cwd,
        input,
        encoding: 'utf8',
        env: { ...process.env, NO_COLOR: '1', TMPDIR: cwd },
      });
      const context = `$ ${line}\n${result.stdout}`;
      expect(result.status, context).toBe(status);
      const printed = result.stdout.split('\n').map(squeezed);
      let next = 0;
      for (const wanted of shown) {
        next = printed.findIndex((each, i) => i >= next && matches(each, wanted)) + 1;
        expect(next, `${context}\nlacks: ${wanted}`).toBeGreaterThan(0);
      }
    }
  },
);

test.each(pages)('the links of %s lead somewhere', (page) => {
  const targets = [...textOf(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, target]) => target);
  expect(targets.filter((target) => !existsSync(join(ROOT, dirname(page), target)))).toEqual([]);
});
