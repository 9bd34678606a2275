// What may be typed at a place. Names are gathered generously, and the assembler's own look-up then says which are
// visible there.

import { MACROS, STRUCTS, SYMBOLS, type Table } from '../../assembler/definitions';
import type { Site, Source } from '../../assembler/model';
import { MNEMONICS } from '../../assembler/reading/mnemonics';
import { keywordOf, makeWord } from '../../assembler/source';
import { PROBES } from '../../isa/probes';
import { Name, Quoted, tokenize } from '../../language/lexer';
import { around, type Block } from './blocks';
import { declarationOf, valueFact } from './hover';
import { DIRECTIVES, helpFor, OPERAND_WORDS, PREFIXES, REGISTER_WORDS } from './keywords';
import { headOf, type Mentions } from './mentions';
import type { Program } from './program';
import { lookUp, type Space, type Thing } from './things';
import type { Completion, Completions } from './types';
import { joined } from './workspace';

const TABLES: Record<Space, Table<unknown>> = { symbol: SYMBOLS, struct: STRUCTS, macro: MACROS };

/** The scope and the proc in force at an offset, and the block of text that it lies in. */
function placeAt(mentions: Mentions, source: Source, offset: number): { site?: Site; block?: Block } {
  const blocks = [...mentions.blocksIn(source)];
  const lineStart = mentions.program.line(source, mentions.program.lineAt(source, offset)).start;
  // A line's site is as things stood before that line.
  const next = blocks.find(([{ words }]) => words[0].startOffset >= lineStart);
  const [line, block] = next ?? blocks.at(-1) ?? [];
  if (!line || !block) return {};
  if (next) return { site: block.site ?? line.site, block: block.first === line ? block.outer : block };
  const { scope, proc } = line.site;
  const keyword = keywordOf(line);
  const site = {
    ...line.site,
    scope: keyword === '.endscope' ? mentions.program.assembly.names.program : scope,
    proc: keyword === 'endp' ? undefined : proc,
  };
  return { site };
}

function detailOf(program: Program, thing: Thing): string {
  const value = /constant|field/.test(thing.kind) && thing.definition && valueFact(program, thing.definition);
  if (value) return value;
  const { code, comment } = declarationOf(program, thing);
  return (thing.kind === 'proc' && comment.split('\n')[0]) || code;
}

/** Another scope's private names, and another proc's labels, are offered once their owner's name is typed. */
function visible(program: Program, site: Site | undefined, space: Space, typed: string): Completion[] {
  if (!site) return [];
  const { names } = program.assembly;
  const own = space === 'symbol' ? [...(site.proc?.locals.keys() ?? []), ...names.outermost.keys()] : [];
  const candidates = names.allScopes().flatMap((scope) => {
    const keys = [...TABLES[space](scope).keys()];
    return typed.startsWith(`${scope.name}.`) && scope.name
      ? keys.map((key) => `${scope.name}.${key}`)
      : keys;
  });
  return [...new Set([...own, ...candidates])].flatMap((name) => {
    const thing = lookUp(names, makeWord(Name, name, 0, 0, site), space);
    if (!thing) return [];
    const owner = name.slice(0, name.length - thing.name.length);
    if (thing.word.site.proc && owner && !typed.startsWith(owner)) return [];
    return { name, kind: thing.kind, detail: detailOf(program, thing) };
  });
}

/** The parameters and labels of the macro around a place, which the assembler knows only in an expansion. */
function inBodies(block: Block | undefined): Completion[] {
  return [...around(block)]
    .filter(({ site }) => site)
    .flatMap(({ declared }) =>
      [...declared.values()].map(([{ name, kind }]) => ({ name, kind, detail: '' })),
    );
}

function keywords(words: Iterable<string>, kind: Completion['kind']): Completion[] {
  return [...words].map((name) => ({
    name,
    kind,
    detail: helpFor(name)?.facts[0].replaceAll('`', '') ?? '',
  }));
}

function includable({ workspace }: Program, from: string): Completion[] {
  const inPackage = ['asm/machine.asm', 'kernel/kernel.asm'].flatMap((name) =>
    workspace.files.near(joined(workspace.files.packageRoot, name)),
  );
  // The kernel's other files are parts of kernel.asm, and cannot be included alone.
  const offered = inPackage.filter((path) =>
    /^(asm\/(?!libc)|kernel\/(kernel\.asm|sync\/))/.test(workspace.nameInPackage(path) ?? ''),
  );
  const folders = workspace.searched(from).map((folder) => folder && `${folder}/`);
  const own = workspace.neighbours(from).filter((path) => path !== from && !workspace.nameInPackage(path));
  const names = [...own, ...offered].flatMap((path) => {
    const folder = folders.find((each) => path.startsWith(each));
    return folder === undefined ? [] : path.slice(folder.length);
  });
  return [...new Set(names)].map((name) => ({ name, kind: 'file', detail: '' }));
}

export function completionsAt(mentions: Mentions, source: Source, offset: number): Completions {
  const { program } = mentions;
  const { start } = program.line(source, program.lineAt(source, offset));
  const before = source.text.slice(start, offset);
  const offer = (typed: string, ...lists: Completion[][]): Completions => ({
    range: program.range({ source, start: offset - typed.length, end: offset }),
    items: [
      ...new Map(
        lists
          .flat()
          .reverse()
          .map((item) => [item.name, item]),
      ).values(),
    ].reverse(),
  });
  const path = /^\s*\.include\s+["']([^"']*)$/i.exec(before)?.[1];
  if (path !== undefined) return offer(path, includable(program, source.input.id as string));

  // With one more letter the last token is the word being typed, unless that is in a comment or a string.
  const tokens = tokenize(`${before}x`);
  const last = tokens.pop();
  if (!last || last.end <= before.length || last.tokenType === Quoted || /^\d/.test(last.image))
    return offer('');
  const typed = before.slice(last.startOffset);
  const { site, block } = placeAt(mentions, source, offset);
  const names = (space: Space): Completion[] => visible(program, site, space, typed);
  const at = headOf({ words: [...tokens, last] });
  if (tokens.length <= at) {
    const instructions = keywords([...MNEMONICS.keys(), ...PREFIXES.keys()], 'instruction');
    return offer(typed, names('macro'), instructions, keywords(DIRECTIVES.keys(), 'directive'));
  }
  const keyword = tokens.length === at + 1 ? tokens[at].image.toLowerCase() : '';
  if (/^(proc|\.(macro|struct|scope|equ))$/.test(keyword)) return offer(typed);
  if (keyword === '.instance' || keyword === '.type') return offer(typed, names('struct'));
  if (keyword === 'probe') {
    const kinds = PROBES.map(({ name, summary }): Completion => ({ name, kind: 'keyword', detail: summary }));
    return offer(typed, kinds);
  }
  if (tokens[at].image.toLowerCase() === '.export')
    return offer(typed, names('symbol'), names('macro'), names('struct'));
  const registers = [...REGISTER_WORDS].map(
    ([name, detail]): Completion => ({ name, kind: 'register', detail }),
  );
  return offer(typed, inBodies(block), names('symbol'), registers, keywords(OPERAND_WORDS, 'keyword'));
}
