// Accesses that C makes atomic or volatile although the variable is plain: `__atomic_load_n(&flag, ...)`,
// `READ_ONCE(flag)`, `*(volatile int *)&flag`. On x86 they are ordinary moves, and a compiler records no casts,
// so only the text of the line can tell.

import { type Image, linesIn } from '../../isa/image';
import { callsAt } from './scopes';

/** Functions whose first argument is the address of such a place. */
const BY_ADDRESS = /^(__atomic_|__sync_|__c11_atomic_|ck_pr_|smp_(load|store)_)/;
/** Macros whose first argument is the place itself. */
const BY_NAME = /^(READ|WRITE|ACCESS)_ONCE$/;
const DEFINITION = /^[ \t]*#[ \t]*define[ \t]+(\w+)\(((?:.*\\\n)*.*)/gm;
const VOLATILE_CAST = /\([^()]*\bvolatile\b(?:[^()]|\([^()]*\))*\*\s*\)/;
/** What names a place: `&lock->flags[me]`. It is split before and after its last field. */
const PLACE = String.raw`([\s(]*&?[\s(]*(?:\w+(?:\[[^\]]*\])*\)?(?:->|\.))*)(\w+)`;
const USE = new RegExp(String.raw`(?:\b(\w+)\s*\(|${VOLATILE_CAST.source})(?=${PLACE})`, 'g');
const LONGEST_LINE = 1000;

const ownMacros = new WeakMap<Image, Set<string>>();

/** The program's own macros that wrap such an access. */
function macrosOf(image: Image): Set<string> {
  let macros = ownMacros.get(image);
  if (macros) return macros;
  const wraps = (body: string): boolean => VOLATILE_CAST.test(body) || /\b__(atomic|sync)_/.test(body);
  const definitions = image.sources.flatMap(({ language, text }) =>
    language === 'c' ? [...text.matchAll(DEFINITION)] : [],
  );
  macros = new Set(
    definitions.filter(([, , body]) => wraps(body.slice(0, LONGEST_LINE))).map(([, name]) => name),
  );
  ownMacros.set(image, macros);
  return macros;
}

/** Whether the line has such an access, and does not also use a variable or field of this name in the plain way. */
function marks(line: string, field: string, macros: ReadonlySet<string>): boolean {
  let marked = false;
  let plainUses = line.match(/\w+/g)?.filter((word) => word === field).length ?? 0;
  for (const [, callee, before, last] of line.matchAll(USE)) {
    const byName = callee !== undefined && (BY_NAME.test(callee) || macros.has(callee));
    if (callee !== undefined && !byName && !BY_ADDRESS.test(callee)) continue;
    marked = true;
    if (last === field && (byName || before.includes('&'))) plainUses--;
  }
  return marked && plainUses <= 0;
}

/** `name` is that of the place which the instruction at `pc` touches, if it has one. */
export function isMarkedAccess(image: Image, pc: number, name = ''): boolean {
  const field = /(\w+)(\[\d+\])*(\+\d+)?$/.exec(name.replace(/^\*.*/, ''))?.[1] ?? '';
  const calls = callsAt(image, pc);
  if (calls.some((call) => BY_ADDRESS.test(call.name))) return true;
  const { file, line } = calls[0].line;
  const text = (linesIn(image.sources[file])[line - 1] ?? '').slice(0, LONGEST_LINE);
  return marks(text.replace(/\/\/.*|\/\*.*?\*\//g, ''), field, macrosOf(image));
}
