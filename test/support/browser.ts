// Pages in a real browser, for tests.
import { afterAll } from 'vitest';
import { chromiumPath, launchChromium } from './chromium';

/** A window closes with its last tab. */
const withTab = (window) => window.newPage().then(() => window);

/**
 * Call it at the top of a test file. The result, given a test's context, opens a page, or skips the test if
 * there is no browser. One window serves the file, since a new one costs Chromium more than most tests do.
 * `page.problems` gathers errors and attempts on the network.
 */
export function usePages() {
  let window: Promise<import('playwright-core').BrowserContext> | undefined;
  afterAll(async () => (await window)?.browser().close());
  return async (context, { viewport = { width: 1280, height: 900 }, colorScheme = 'light' } = {}) => {
    context.skip(!chromiumPath, 'there is no chromium on PATH');
    window ??= launchChromium()
      .then((browser) => browser.newContext())
      .then(withTab);
    const page = await (await window).newPage();
    await Promise.all([page.setViewportSize(viewport), page.emulateMedia({ colorScheme })]);
    context.onTestFinished(() => page.close());
    const problems = [];
    page.on('pageerror', (error) => problems.push(error.message));
    page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
    page.on('request', (request) => /^https?:/.test(request.url()) && problems.push(request.url()));
    return Object.assign(page, { problems });
  };
}
