// `parseExpression` reads the simplest operands without the grammar, and must read them as the grammar does.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { tokenize } from '../../src/language/lexer';
import { ExpressionParser, parseExpression } from '../../src/language/parser';

const leaf = fc.constantFrom('n', 'eax', 'al', '4', '9z', '"a"', "'b", 'offset', '[', ']', '-', '@');
const operator = fc.constantFrom('+', '-', '*', '<<', '==', '&&', '?', ']');
const chain = fc
  .tuple(leaf, fc.array(fc.tuple(operator, leaf), { maxLength: 3 }))
  .map((all) => all.flat(2).join(' '));
const operand = fc.oneof(
  chain,
  chain.map((text) => `[${text}]`),
  chain.map((text) => `offset ${text}`),
);

function outcome(parse) {
  try {
    return parse();
  } catch ({ message, token }) {
    return { message, token };
  }
}

test('simple operands give the trees and the errors of the grammar', () => {
  const grammar = new ExpressionParser(false);
  fc.assert(
    fc.property(operand, (text) => {
      const tokens = tokenize(text);
      expect(outcome(() => parseExpression(tokens))).toEqual(outcome(() => grammar.parse(tokens)));
    }),
    { seed: 1, numRuns: 1000 },
  );
});
