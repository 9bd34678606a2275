// Makes a checkout ready to run: installs the dependencies if any is missing or stale, then builds.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const readJson = (path) => (existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : {});

// Optional packages are the binaries of other platforms.
const isStale = ([path, { version, optional }]) =>
  path !== '' && !optional && readJson(`${path}/package.json`).version !== version;

if (Object.entries(readJson('package-lock.json').packages).some(isStale)) {
  execSync('npm ci --include=dev --ignore-scripts', { stdio: ['ignore', 2, 2] });
}
await import('./build.js');
