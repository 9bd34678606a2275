// Pages in a real browser, for tests.
import { afterAll } from 'vitest';
import { chromiumPath, launchChromium } from './chromium';

/**
 * Call it at the top of a test file. The result, given a test's context, opens a page, or skips the test if
 * there is no browser. One browser serves the file. `page.problems` gathers errors and attempts on the network.
 */
export function usePages() {
  let browser: Promise<import('playwright-core').Browser> | undefined;
  afterAll(async () => (await browser)?.close());
  return async (context, options = {}) => {
    context.skip(!chromiumPath, 'there is no chromium on PATH');
    browser ??= launchChromium();
    const page = await (await browser).newPage({ viewport: { width: 1280, height: 900 }, ...options });
    context.onTestFinished(() => page.close());
    const problems = [];
    page.on('pageerror', (error) => problems.push(error.message));
    page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
    page.on('request', (request) => /^https?:/.test(request.url()) && problems.push(request.url()));
    return Object.assign(page, { problems });
  };
}
