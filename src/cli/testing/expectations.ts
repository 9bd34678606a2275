// The lines in which a program states its right result:
//
//   line     = mark command "=>" verdicts { text | json }
//   mark     = ";?" | "//?" | "#?"
//   verdicts = verdict { "|" verdict }

import { tried, UserError } from '../../isa/user-error';
import { didYouMean, nearest } from '../../language/spelling';
import { VERDICTS, type Verdict } from '../../schedule/verdict';
import { QUOTED, wordsOf } from '../options/words';
import { parseCommand, type StatedCommand } from './stated-command';

export interface Place {
  readonly file: string;
  readonly line: number;
  /** What follows the mark. */
  readonly text: string;
}

export interface Expectation extends Place {
  readonly command: StatedCommand;
  readonly verdicts: readonly (Verdict | 'error')[];
  /** What the output or the report must contain, in any letter case. */
  readonly texts: readonly string[];
  /** The `values` of a run, or the `outcomes` of a search. */
  readonly values?: unknown;
}

export interface Malformed extends Place {
  readonly problem: string;
}

/** A row of question marks is a puzzled comment, and no mark. */
const MARKED = /^\s*(?:;|\/\/|#)\?(?!\?)(.*)/;
/** Passing over these in silence would leave a test that never runs. */
const AFTER_CODE = /^[^;#/"']*(?:;|\/\/|#)\?(\s*(?:run|explore)\b.*=>.*)/;
const COMMAND = new RegExp(`^((?:${QUOTED.source}|[^"'])*?)=>(.*)`);
const TEXT_FIRST = new RegExp(`^(${QUOTED.source})\\s*(.*)`);
const FORM = 'write it as: explore --cpus 3 => ok';

function verdictOf(word: string): Verdict | 'error' {
  const names = [...VERDICTS, 'error' as const];
  const verdict = names.find((name) => name === word);
  if (verdict) return verdict;
  const hint = didYouMean(word, nearest(word, names)) ?? `the verdicts are ${names.join(', ')}`;
  throw new UserError(`${word ? `'${word}' is not a verdict` : 'a verdict is missing'}; ${hint}`);
}

function json(text: string, complaint: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new UserError(complaint);
  }
}

function parseResult(result: string): Pick<Expectation, 'verdicts' | 'texts' | 'values'> {
  const [, names = '', after = ''] = /^\s*([\w-]*(?:\s*\|\s*[\w-]*)*)\s*(.*)/.exec(result) ?? [];
  const verdicts = names.split('|').map((name) => verdictOf(name.trim()));
  const texts: string[] = [];
  let rest = after;
  for (let found = TEXT_FIRST.exec(rest); found; found = TEXT_FIRST.exec(rest)) {
    const [, quoted, more] = found;
    const complaint = `${quoted} has a bad escape; write \\\\ for a backslash`;
    texts.push(quoted.startsWith("'") ? quoted.slice(1, -1) : String(json(quoted, complaint)));
    rest = more;
  }
  if (rest === '') return { verdicts, texts };
  const complaint = `after the verdict may come "text" in straight quotes, then a JSON list such as [1, 2], but not: ${rest}`;
  const values = json(rest, complaint);
  if (!Array.isArray(values)) throw new UserError(complaint);
  return { verdicts, texts, values };
}

function parse(place: Place): Expectation {
  const [, command, result] = COMMAND.exec(place.text) ?? [];
  if (command === undefined)
    throw new UserError(place.text.includes('=>') ? 'a quote is not closed' : `there is no '=>'; ${FORM}`);
  return { ...place, command: parseCommand(wordsOf(command), place.file), ...parseResult(result) };
}

/** Every marked line of the source, in order. */
export function expectationsIn(source: string, file: string): (Expectation | Malformed)[] {
  return source.split('\n').flatMap((row, index): (Expectation | Malformed)[] => {
    const marked = MARKED.exec(row);
    const text = (marked ?? AFTER_CODE.exec(row))?.[1].trim();
    if (text === undefined) return [];
    const place = { file, line: index + 1, text };
    if (!marked) return [{ ...place, problem: 'an expectation needs a line of its own' }];
    const parsed = tried(() => parse(place));
    return [parsed instanceof UserError ? { ...place, problem: parsed.message } : parsed];
  });
}
