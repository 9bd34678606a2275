// `.if` and its kin: which lines of one file or one expansion are assembled.

import type { Assembly } from '../assembly';
import { MAX_CONDITIONAL_DEPTH } from '../limits';
import type { Statement, Word } from '../model';
import { fail, treesOf } from '../source';
import { bindWords } from './statement';
import { nameOf } from './symbols';

type Test = (assembly: Assembly, statement: Statement) => boolean;

const holds: Test = (assembly, statement) => {
  bindWords(assembly, '.if', statement);
  const [tree] = treesOf(statement, 1, 1, `${statement.head.image} N > 1`);
  return assembly.evaluator.number(tree) !== 0;
};

const isDefined: Test = ({ names }, statement) => {
  const word = nameOf(statement, `${statement.head.image} NAME`);
  return Boolean(names.find(word) ?? names.findMacro(word));
};

const TESTS = new Map<string, Test>([
  ['.if', holds],
  ['.ifdef', isDefined],
  ['.ifndef', (assembly, statement) => !isDefined(assembly, statement)],
  ['.ifb', (_assembly, { rest }) => rest.length === 0],
  ['.ifnb', (_assembly, { rest }) => rest.length > 0],
]);

export const CONDITIONAL_DIRECTIVES: ReadonlySet<string> = new Set([
  ...TESTS.keys(),
  '.elif',
  '.else',
  '.endif',
]);

interface Open {
  readonly word: Word;
  /** `seeking` until a branch is taken, and `done` after it. */
  state: 'seeking' | 'taking' | 'done';
  hadElse: boolean;
}

export class Conditionals {
  private readonly open: Open[] = [];
  /** Whether lines are being assembled. */
  active = true;

  constructor(private readonly assembly: Assembly) {}

  read(keyword: string, statement: Statement): void {
    const test = TESTS.get(keyword);
    if (test) this.begin(test, statement);
    else this.continue(keyword, statement);
    this.active = this.open.length === 0 || this.open[this.open.length - 1].state === 'taking';
  }

  /** Reports those that are still open. */
  finish(): void {
    for (const { word } of this.open)
      this.assembly.report.error(`this '${word.image}' has no '.endif'`, word);
  }

  private begin(test: Test, statement: Statement): void {
    const word = statement.head;
    if (this.open.length >= MAX_CONDITIONAL_DEPTH) {
      this.assembly.report.abandon(`conditionals are nested more than ${MAX_CONDITIONAL_DEPTH} deep`, word);
    }
    this.open.push({ word, state: this.active ? this.decide(test, statement) : 'done', hadElse: false });
  }

  /** A condition that is in error takes no branch. */
  private decide(test: Test, statement: Statement): Open['state'] {
    const result = this.assembly.report.attempt(() => test(this.assembly, statement));
    return result === undefined ? 'done' : result ? 'taking' : 'seeking';
  }

  private continue(keyword: string, statement: Statement): void {
    const { head, rest } = statement;
    const current = this.open.at(-1) ?? fail(`'${head.image}' without '.if'`, head);
    if (keyword !== '.elif' && rest.length > 0) {
      const hint = keyword === '.else' ? "for a further condition write '.elif'" : undefined;
      this.assembly.report.error(`unexpected '${rest[0].image}'`, rest[0], hint);
    }
    if (keyword === '.endif') {
      this.open.pop();
      return;
    }
    if (current.hadElse) fail(`'${head.image}' after '.else'`, head);
    current.hadElse = keyword === '.else';
    if (current.state !== 'seeking') current.state = 'done';
    else current.state = current.hadElse ? 'taking' : this.decide(holds, statement);
  }
}
