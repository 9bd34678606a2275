// The values that options take, read from their text.

import { InvalidArgumentError } from 'commander';
import { didYouMean, nearest } from '../../language/spelling';
import { CHECK_NAMES, type CheckName } from '../../schedule/setup';

/** Takes `1000000`, `1_000_000`, `1e6` and `0x100`. */
export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const value = text.trim() === '' ? Number.NaN : Number(text.replaceAll('_', ''));
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    const range = most === Number.MAX_SAFE_INTEGER ? `${least} or more` : `from ${least} to ${most}`;
    throw new InvalidArgumentError(`It must be a whole number, ${range}.`);
  };
}

/** Takes `65536`, `64K`, `16M`, `16MiB` and `1G`. */
export function byteSize(text: string): number {
  const [, digits, unit] = /^(0x[0-9a-f]+|\d+)\s*(?:([kmg])(?:i?b)?)?$/i.exec(text) ?? [];
  if (!digits) throw new InvalidArgumentError('It must be a size such as 512K or 64M.');
  return Number(digits) * 1024 ** (unit ? 'kmg'.indexOf(unit.toLowerCase()) + 1 : 0);
}

export function seconds(text: string): number {
  const value = Number(text);
  if (value > 0 && Number.isFinite(value)) return value;
  throw new InvalidArgumentError('It must be a number of seconds above 0.');
}

export function repeatable<T>(parse: (text: string) => T): (text: string, before?: T[]) => T[] {
  return (text, before = []) => [...before, parse(text)];
}

export function commaList<T>(parse: (text: string) => T): (text: string, before?: T[]) => T[] {
  return (text, before = []) => [...before, ...text.split(',').map((item) => parse(item.trim()))];
}

export function definition(text: string, before: Record<string, string> = {}): Record<string, string> {
  const [, name, value = '1'] = /^([^=\s]+)(?:=(.+))?$/s.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError('It must be NAME=VALUE, or NAME for 1.');
  return { ...before, [name]: value };
}

export function checkName(text: string): CheckName {
  const name = CHECK_NAMES.find((each) => each === text);
  if (name) return name;
  if (/^(assertion|exclusion|deadlock|fault)s?$/.test(text))
    throw new InvalidArgumentError(`That is checked by default. The others are ${CHECK_NAMES.join(', ')}.`);
  const meant = didYouMean(
    text,
    nearest(text, CHECK_NAMES) ?? CHECK_NAMES.find((each) => text.endsWith(each)),
  );
  throw new InvalidArgumentError(`The checks are ${CHECK_NAMES.join(', ')}${meant ? `; ${meant}` : '.'}`);
}

export function diskBlock(text: string): { disk: number; block: number } {
  const [, disk = '0', block] = /^(?:(\d):)?(\d{1,9})$/.exec(text) ?? [];
  if (!block) throw new InvalidArgumentError('It must be DISK:BLOCK, such as 0:17.');
  return { disk: Number(disk), block: Number(block) };
}
