// What Tab offers: commands, then each command's own words, or symbols, registers and files.

import { tried, UserError } from '../../isa/user-error';
import { symbolTable } from '../../language/symbols';
import { baseName } from '../points/locations';
import { cExpression, cMembers, localNames } from '../values/c-values';
import { dataNamed } from '../values/paths';
import type { Scope } from '../values/scope';
import { REGISTER_SLOTS } from '../views/cpus';
import type { Command } from './command';
import { COMMANDS, parse } from './commands/table';

const MAX_MEMBERS = 200;

function orNothing<T>(find: () => T): T | undefined {
  const found = tried(find);
  return found instanceof UserError ? undefined : found;
}

function namesFor(scope: Scope, command: Command, word: string): string[] {
  const { image } = scope;
  const symbols = symbolTable(image);
  if (command.usage?.includes('PLACE')) {
    const code = symbols.names().filter((name) => /proc|label/.test(symbols.lookup(name)?.kind ?? ''));
    return [...code, ...image.sources.map(({ name }) => `${baseName(name)}:`), ...localsOf(scope)];
  }
  const [, owner = '', whole = ''] = /^((.*)(?:\.|->))/.exec(word) ?? [];
  const c = whole ? orNothing(() => cExpression(scope, whole)) : undefined;
  if (c) return cMembers(scope, c, whole, 0, MAX_MEMBERS).map(([name]) => owner + name);
  const type = owner ? orNothing(() => dataNamed(scope, whole))?.type : undefined;
  const fields = symbols.struct(type ?? '')?.fields.map(({ name }) => owner + name) ?? [];
  const prefix = /^(\$|cpu\d+\.)/.exec(word)?.[0] ?? '';
  return [
    ...symbols.names(),
    ...localsOf(scope),
    ...localNames(scope),
    ...fields,
    ...[...REGISTER_SLOTS.keys()].map((name) => prefix + name),
  ];
}

/** The labels of the proc that is being looked at. */
function localsOf({ image, pc }: Scope): string[] {
  const prefix = `${symbolTable(image).procAt(pc)?.name}.`;
  return image.symbols
    .filter(({ name }) => name.startsWith(prefix) && !name.includes('@'))
    .map(({ name }) => name.slice(prefix.length));
}

/** The ways to complete the last word of the line, and that word. */
export function complete(scope: Scope, line: string): [completions: string[], word: string] {
  const starting = (names: readonly string[], word: string): [string[], string] => [
    [...new Set(names)].filter((name) => name.startsWith(word)).sort(),
    word,
  ];
  if (/^\s*[a-z-]*$/.test(line))
    return starting(
      COMMANDS.map(({ name }) => name),
      line.trimStart(),
    );
  const { command, args } = orNothing(() => parse(line)) ?? {};
  const word = (command?.words ? /\S*$/ : /(?:[\p{L}\p{N}_.$]|->|(?<=\w)\[\w+\])*$/u).exec(line)?.[0] ?? '';
  if (!command?.usage) return [[], word];
  if (command.words && args === word) return starting(command.words, word);
  // A condition is an expression, whatever the command.
  const taker = /\sif\s/.test(line) ? { ...command, usage: '' } : command;
  return starting(namesFor(scope, taker, word), word);
}
