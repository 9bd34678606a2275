// The package as users get it: installed outside the checkout.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll } from 'vitest';
import { ROOT } from '../support/programs';

const NOT_SOURCE = ['.git', 'node_modules', 'dist', '.compiled', '.bench', '.mutants', 'test'];

// npm tells its scripts which project they belong to, and that must not reach the npm that the tests start.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(config_(local_)?prefix|package|lifecycle)/i.test(name),
  ),
);
export const sh = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, env: { ...env, NO_COLOR: '1' }, encoding: 'utf8', stdio: 'pipe' });

function tarballOf(source) {
  symlinkSync(join(ROOT, 'node_modules'), join(source, 'node_modules'));
  sh(source, 'npm', 'pack');
  return join(
    source,
    readdirSync(source).find((name) => name.endsWith('.tgz')),
  );
}

function gitUrlOf(source) {
  const settings = ['user.name=test', 'user.email=test@example.invalid', 'commit.gpgsign=false'];
  sh(source, 'git', 'init', '-q');
  sh(source, 'git', 'add', '.');
  sh(source, 'git', ...settings.flatMap((each) => ['-c', each]), 'commit', '-qm', 'test');
  return `git+${pathToFileURL(source)}`;
}

/** Call it at the top of a test file. The result makes a project that has the package from 'tarball' or from 'git'. */
export function useInstalls() {
  const top = mkdtempSync(join(tmpdir(), 'smplab-'));
  afterAll(() => rmSync(top, { recursive: true, force: true }));
  return (from) => {
    const [source, project] = ['source', 'project'].map((name) => join(top, from, name));
    for (const name of readdirSync(ROOT).filter((each) => !NOT_SOURCE.includes(each)))
      cpSync(join(ROOT, name), join(source, name), { recursive: true });
    const spec = from === 'git' ? gitUrlOf(source) : tarballOf(source);
    mkdirSync(project);
    writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
    sh(project, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', spec);
    return project;
  };
}
