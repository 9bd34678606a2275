// Renaming. The edits are tried before they are offered: each program is assembled with them, and must have no new
// error, and the same places must still name the same thing.

import { UserError } from '../../isa/user-error';
import { Name, tokenize } from '../../language/lexer';
import { type Mention, Mentions } from './mentions';
import { Program } from './program';
import type { Edit, Location } from './types';

/** The mentions of one thing in one program. */
export interface Uses {
  readonly program: Program;
  readonly mentions: readonly Mention[];
}

/** Throws a `UserError` that says why not. `path` is the file being edited. */
export function checkRenamable(all: readonly Uses[], path: string): void {
  const mentions = all.flatMap((uses) => uses.mentions);
  const { name, definition } = mentions[0].thing;
  const { workspace, assembly } = all[0].program;
  const refuse = (why: string): never => {
    throw new UserError(`'${name}' cannot be renamed: ${why}`);
  };
  if (!mentions.some(({ declares }) => declares)) refuse('no line defines it');
  if (name === '_start') refuse('the machine starts there');
  if (mentions.some(({ pasted }) => pasted)) refuse('a macro pastes it together');
  if (workspace.nameInPackage(path)) return;
  const installed = mentions.find(({ source }) => source.input.library);
  if (installed) refuse(`the installed ${installed.source.input.name} has that name too`);
  const option = definition?.kind === 'constant' ? assembly.names.exported(name) : undefined;
  if (option !== definition && option?.kind === 'constant' && option.origin === '.default')
    refuse(`it sets an option of scope '${option.scope.name}'`);
}

function tryOut({ program, mentions }: Uses, name: string): void {
  const texts = new Map<string, string>();
  const places = [...new Map(mentions.map((each) => [`${each.source.index} ${each.start}`, each])).values()];
  for (const { source, start, end } of places.toReversed()) {
    const path = source.input.id as string;
    const text = texts.get(path) ?? source.text;
    texts.set(path, text.slice(0, start) + name + text.slice(end));
  }
  const renamed = new Program(program.workspace, program.root, texts);
  const errors = ({ diagnostics }: Program) => diagnostics.filter(({ severity }) => severity === 'error');
  const lines = new Set(errors(program).map(({ file, line }) => `${file}:${line}`));
  const error = errors(renamed).find(({ file, line }) => !lines.has(`${file}:${line}`));
  if (error)
    throw new UserError(`that name would cause an error at ${error.file}:${error.line}: ${error.message}`);

  // Nothing has moved before the first place in a file.
  const after = new Mentions(renamed);
  const source = renamed.source(places[0].source.input.id);
  const keys = new Set(source && after.at(source, places[0].start).map(({ thing }) => thing.key));
  const now = new Set(after.of(keys).map((each) => `${each.source.index} ${each.start}`));
  if (now.size !== places.length)
    throw new UserError(`'${name}' is taken: some line would then mean another thing than it does now`);
}

export function renameEdits(all: readonly Uses[], name: string): Edit[] {
  const tokens = tokenize(name);
  if (tokens[0]?.tokenType !== Name || tokens[0].image !== name || name[0] === '$')
    throw new UserError(`'${name}' cannot be a name`);
  for (const uses of all) tryOut(uses, name);
  return locationsOf(all).map((location) => ({ ...location, text: name }));
}

/** Each place once, though several programs share its file. */
export function locationsOf(all: readonly Uses[], wanted = (_: Mention): boolean => true): Location[] {
  const locations = all.flatMap(({ program, mentions }) =>
    mentions.filter(wanted).map((mention) => program.location(mention)),
  );
  return [...new Map(locations.map((location) => [JSON.stringify(location), location])).values()];
}
