// The table of directives, less those that steer the reading itself: conditionals, macros and includes.

import { parseExpression } from '../../language/parser';
import type { Assembly, Check, Directive } from '../assembly';
import type { Statement } from '../model';
import { fail, operandsOf, treesOf } from '../source';
import { DATA_DIRECTIVES } from './data';
import { STRUCT_DIRECTIVES } from './structs';
import { SYMBOL_DIRECTIVES } from './symbols';

/** The operands as one text, written as `print` would. */
function messageOf({ evaluator }: Assembly, statement: Statement): string {
  const parts = treesOf(statement, 1, Infinity, `${statement.head.image} "why"`).map((tree) => {
    const text = evaluator.text(tree);
    return text ? new TextDecoder().decode(text) : evaluator.number(tree);
  });
  return parts.join('');
}

function checkOf(statement: Statement): Check {
  const [words] = operandsOf(statement, 1, 1, `${statement.head.image} [total] == 6`);
  return { statement, tree: parseExpression(words) };
}

/** The directives that name a section also end what came before, for the labels that nothing followed. */
function sectionDirective(change: (layout: Assembly['layout']) => void): Directive {
  return ({ layout }, statement) => {
    operandsOf(statement, 0, 0);
    if (layout.struct) fail(`'${statement.head.image}' cannot stand in a struct`, statement.head);
    layout.close();
    change(layout);
  };
}

function markAsX86(on: boolean): Directive {
  return (assembly, statement) => {
    operandsOf(statement, 0, 0);
    assembly.x86 = on;
  };
}

export const DIRECTIVES: ReadonlyMap<string, Directive> = new Map(
  Object.entries<Directive>({
    ...DATA_DIRECTIVES,
    ...STRUCT_DIRECTIVES,
    ...SYMBOL_DIRECTIVES,
    '.text': sectionDirective((layout) => {
      layout.last = 'code';
    }),
    '.data': sectionDirective((layout) => {
      layout.last = 'data';
    }),
    '.user': sectionDirective((layout) => {
      layout.user = true;
    }),
    '.kernel': sectionDirective((layout) => {
      layout.user = false;
    }),
    '.x86': markAsX86(true),
    '.endx86': markAsX86(false),
    '.cpus': ({ cpus }, statement) => cpus.push(treesOf(statement, 1, 1, '.cpus 2')[0]),
    '.expect': ({ expects }, statement) => expects.push(checkOf(statement)),
    '.invariant': ({ invariants }, statement) => invariants.push(checkOf(statement)),
    '.error': (assembly, statement) => fail(messageOf(assembly, statement), statement.head),
    '.warning': (assembly, statement) => assembly.report.warn(messageOf(assembly, statement), statement.head),
  }),
);
