// Help for a command line that is nearly right.

import type { Command } from 'commander';
import { compileExpression } from '../expression/expression';
import { tokenize } from '../expression/lexer';
import { symbolTable } from '../expression/symbols';
import type { Image } from '../isa/image';
import { UserError } from '../isa/user-error';
import { listed } from '../text/words';
import { statOf } from './files';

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

export interface ExpressionFlags {
  readonly expect?: readonly string[];
  readonly invariant?: readonly string[];
  readonly show?: readonly string[];
}

/** A data label of an expression that looks at nothing in the machine, and so must have meant its contents. */
function bareLabel(image: Image, text: string): string | undefined {
  try {
    const { addresses, computed, registers } = compileExpression(text, image).reads;
    if (addresses.length > 0 || computed || registers.length > 0) return undefined;
    return tokenize(text).find((token) => symbolTable(image).lookup(token.image)?.kind === 'data')?.image;
  } catch (error) {
    // Whoever uses the expression reports it.
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

/** For `--show total`, where `[total]` was meant. */
export function expressionWarnings(image: Image, flags: ExpressionFlags): string[] {
  return (['expect', 'invariant', 'show'] as const).flatMap((flag) =>
    (flags[flag] ?? []).flatMap((text) => {
      const label = bareLabel(image, text);
      return label
        ? `warning: --${flag} ${text}: here '${label}' is an address; write [${label}] for its value`
        : [];
    }),
  );
}
