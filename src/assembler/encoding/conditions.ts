// `.expect` and `.invariant`, checked and rewritten so that they mean the same in any scope.

import { CODE_START, type Condition } from '../../isa/image';
import { compileTree, cpuState } from '../../language/expression';
import { hex } from '../../text/words';
import type { Assembly, Check } from '../assembly';
import type { Tree, Word } from '../model';
import { textOf } from '../source';

/** `total == 6` compares an address, which is never what was meant. */
function warnOfBareLabels(assembly: Assembly, tree: Tree): void {
  if (tree.kind !== 'binary') return;
  const dataLabel = (side: Tree): boolean => {
    const found = side.kind === 'name' ? assembly.names.find(side.token) : undefined;
    return found?.kind === 'label' && found.item?.section.kind === 'data';
  };
  const isConstant = (side: Tree): boolean =>
    side.kind === 'binary'
      ? isConstant(side.left) && isConstant(side.right)
      : side.kind === 'number' ||
        (side.kind === 'name' && assembly.names.find(side.token)?.kind === 'constant');
  for (const [side, other] of [
    [tree.left, tree.right],
    [tree.right, tree.left],
  ]) {
    if (/^([=!<>]=|[<>])$/.test(tree.token.image) && dataLabel(side) && isConstant(other)) {
      const { image } = side.token;
      assembly.report.warn(`here '${image}' is an address`, side.token, `write [${image}] for its value`);
    }
    warnOfBareLabels(assembly, side);
  }
}

export function describeCheck(assembly: Assembly, { statement, tree }: Check): Condition {
  const { names, evaluator } = assembly;
  const { site, rest } = statement;
  const values = new Map<Word, number>();
  const symbolValue = (word: Word): number | undefined => {
    const definition = names.find(word);
    if (definition) values.set(word, evaluator.toNumber(evaluator.valueOf(definition, word), word));
    return values.get(word);
  };
  const text = textOf(rest);
  compileTree(text, tree, symbolValue, (word) => assembly.hints.unknown(word, false));
  warnOfBareLabels(assembly, tree);
  const resolved = textOf(rest, (word) => {
    const value = values.get(word);
    if (value !== undefined) return value >= 0 && value < CODE_START ? String(value) : hex(value);
    // With `$` a register stays one, whatever symbols the image has.
    return /^(pc|eip|e?flags)$/i.test(word.image) && cpuState(word.image) ? `$${word.image}` : word.image;
  });
  const { file, line } = site.frame.from ?? { file: site.source.index, line: site.line };
  return { file, line, text, resolved };
}
