// Warns of a label in an option's expression where its contents were meant.

import type { Image } from '../../isa/image';
import { tried, UserError } from '../../isa/user-error';
import { compileExpression } from '../../language/expression';
import { tokenize } from '../../language/lexer';
import { symbolTable } from '../../language/symbols';

export interface ExpressionFlags {
  readonly expect?: readonly string[];
  readonly invariant?: readonly string[];
  readonly show?: readonly string[];
}

/** A data label of an expression that looks at nothing in the machine, and so must have meant its contents. */
function bareLabel(image: Image, text: string): string | undefined {
  const expression = tried(() => compileExpression(text, image));
  // Whoever uses the expression reports its errors.
  if (expression instanceof UserError) return undefined;
  const { addresses, computed, registers } = expression.reads;
  if (addresses.length > 0 || computed || registers.length > 0) return undefined;
  return tokenize(text).find((token) => symbolTable(image).lookup(token.image)?.kind === 'data')?.image;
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
