// Help for a command line that is nearly right.

import type { Command } from 'commander';
import { listed } from '../../text/words';
import { statOf } from '../files/files';

/** Commander's complaint, with a better way out where there is one. */
export function withAdvice(program: Command, complaint: string): string {
  const [line, kind, word] = /^error: unknown (option|command) '([^=\n]*).*'/.exec(complaint) ?? [];
  if (kind === 'command' && statOf(word)?.isFile())
    return `${line}\n(The command comes first: smplab ${word.endsWith('.litmus') ? 'litmus' : 'run'} ${word})\n`;
  const owners = program.commands
    .filter(
      ({ options }) =>
        kind === 'option' && options.some(({ long, short }) => word === long || word === short),
    )
    .map((command) => `'${command.name()}'`);
  return owners.length > 0
    ? `${line}\n(It goes after ${listed(owners, Infinity).replace(' and ', ' or ')}.)\n`
    : complaint;
}
