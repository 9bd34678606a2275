// A real browser for tests: whichever Chromium is on PATH, or named by CHROMIUM.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { afterAll } from 'vitest';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];

const executablePath =
  process.env.CHROMIUM ??
  (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => NAMES.map((name) => join(folder, name)))
    .find(existsSync);

const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

/**
 * Call it at the top of a test file. The result, given a test's context, opens a page, or skips the test if
 * there is no browser. One browser serves the file. `page.problems` gathers errors and attempts on the network.
 */
export function usePages() {
  let browser: Promise<import('playwright-core').Browser> | undefined;
  afterAll(async () => (await browser)?.close());
  return async (context, options = {}) => {
    context.skip(!executablePath, 'there is no chromium on PATH');
    const { chromium } = await import('playwright-core');
    browser ??= chromium.launch({ executablePath, args: FLAGS });
    const page = await (await browser).newPage({ viewport: { width: 1280, height: 900 }, ...options });
    context.onTestFinished(() => page.close());
    const problems = [];
    page.on('pageerror', (error) => problems.push(error.message));
    page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
    page.on('request', (request) => /^https?:/.test(request.url()) && problems.push(request.url()));
    return Object.assign(page, { problems });
  };
}
