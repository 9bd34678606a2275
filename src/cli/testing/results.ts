// The results of `smplab test`, as text and as JUnit's XML.

import { createColors } from 'picocolors';
import { indent } from '../../text/columns';
import { printable } from '../../text/printable';
import { count } from '../../text/words';
import { howToStepThrough } from '../files/aside';
import type { TestResult } from './check';

function placeOf({ file, line }: TestResult): string {
  return printable(line > 0 ? `${file}:${line}` : file);
}

/** One line, for the list that grows as the tests end. */
export function formatStatus(result: TestResult, color: boolean): string {
  const { green, red } = createColors(color);
  const { status, text, message } = result;
  if (status === 'error') return `${placeOf(result)}: ${red('error')}: ${printable(message)}`;
  return `${status === 'passed' ? green('pass') : red('FAIL')}  ${placeOf(result)}  ${printable(text)}`;
}

function explanationOf({ report, recording }: TestResult): string[] {
  return [...(report?.split('\n') ?? []), ...(recording ? ['', ...howToStepThrough(recording)] : [])];
}

export function formatFailure(result: TestResult, color: boolean): string[] {
  const heading = createColors(color).bold(`${placeOf(result)}: ${printable(result.message)}`);
  return ['', heading, ...indent([printable(result.text), '', ...explanationOf(result)])];
}

export function numberWith(status: TestResult['status'], results: readonly TestResult[]): number {
  return results.filter((result) => result.status === status).length;
}

/** `12 of 14 expectations passed, 2 failed`. `total` is more than the results if the test was interrupted. */
export function summaryOf(results: readonly TestResult[], total: number): string {
  const unproved = results.filter(({ status, verdict }) => status === 'passed' && verdict === 'incomplete');
  const [failed, errors] = [numberWith('failed', results), numberWith('error', results)];
  const passed = `${numberWith('passed', results)} of ${count(total, 'expectation')} passed`;
  return [
    unproved.length > 0 ? `${passed} (${unproved.length} as 'incomplete', which proves nothing)` : passed,
    failed > 0 && `${failed} failed`,
    errors > 0 && `${errors} could not be tried`,
    results.length < total && `${total - results.length} not reached before the interruption`,
  ]
    .filter(Boolean)
    .join(', ');
}

/** XML has no way at all to write most control characters, or half of a surrogate pair. */
function xml(text: string): string {
  return text
    .split('\n')
    .map(printable)
    .join('\n')
    .replace(/[\p{Cs}\ufffe\uffff]/gu, '\ufffd')
    .replace(/[<>&"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function totals(results: readonly TestResult[]): string {
  const time = results.reduce((sum, { seconds }) => sum + seconds, 0).toFixed(3);
  return `tests="${results.length}" failures="${numberWith('failed', results)}" errors="${numberWith('error', results)}" time="${time}"`;
}

function testCase(result: TestResult): string {
  const { file, line, text, status, message, seconds } = result;
  const name = line > 0 ? `line ${line}: ${text}` : file;
  const open = `    <testcase name="${xml(name)}" classname="${xml(file)}" file="${xml(file)}" line="${line}" time="${seconds.toFixed(3)}"`;
  if (status === 'passed') return `${open}/>`;
  const tag = status === 'failed' ? 'failure' : 'error';
  const body = xml(explanationOf(result).join('\n'));
  return `${open}>\n      <${tag} message="${xml(message)}">${body}</${tag}>\n    </testcase>`;
}

/** A suite for each file, and a case for each line. */
export function formatJunit(results: readonly TestResult[]): string {
  const suites = [...new Set(results.map(({ file }) => file))].flatMap((file) => {
    const own = results.filter((result) => result.file === file);
    return [`  <testsuite name="${xml(file)}" ${totals(own)}>`, ...own.map(testCase), '  </testsuite>'];
  });
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites name="smplab" ${totals(results)}>`,
    ...suites,
    '</testsuites>\n',
  ].join('\n');
}
