// The workbench in a real browser, from file://, as `smplab web` writes it.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect } from 'vitest';
import { usePages } from '../support/browser';
import { folderWith, smplab } from '../support/programs';

export const PATIENT = { timeout: 30_000 };

/** Writes a page for these arguments, in a folder with these files, and opens it. */
async function workbench(newPage, context, args = [], files = {}, { fragment = '', ...options } = {}) {
  const page = await newPage(context, { viewport: { width: 1280, height: 720 }, ...options });
  const cwd = folderWith(files);
  expect(smplab(['web', ...args], { cwd }).stderr).toContain('wrote workbench.html');
  const url = `file://${cwd}/workbench.html`;
  await page.goto(url + fragment);
  const press = (name) => page.getByRole('button', { name, exact: true }).click();
  const shows = (selector, text) =>
    expect.poll(() => page.locator(selector).first().innerText(), PATIENT).toMatch(text);
  const tab = (name) => page.getByRole('tab', { name }).click();
  const pick = async (name) => {
    await page.locator('.program').click();
    await page.getByLabel('Find a file').fill(name);
    await page.keyboard.press('Enter');
  };
  const append = async (text) => {
    await page.locator('.cm-content').press('Control+End');
    await page.keyboard.insertText(text);
  };
  return { page, cwd, url, press, shows, tab, pick, append };
}

export async function expectAccessible(page) {
  await page.evaluate(readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8'));
  const { violations } = await page.evaluate('axe.run({ preload: false, resultTypes: ["violations"] })');
  expect(violations.map(({ id, nodes }) => `${id}: ${nodes.map(({ html }) => html).join(' ')}`)).toEqual([]);
}

export function useWorkbench() {
  const newPage = usePages();
  return (context, ...rest) => workbench(newPage, context, ...rest);
}
