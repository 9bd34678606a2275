// What to say of a name that means nothing where it was written.

import { TokenError } from '../../language/lexer';
import { didYouMean, nearest } from '../../language/spelling';
import type { Table } from '../definitions';
import { firstPart, fullName, MACROS, procOf, STRUCTS, SYMBOLS } from '../definitions';
import type { Word } from '../model';
import type { Names } from '../names';
import { placeOf } from '../source';
import { foreignSymbolHint, missingMain, registerTypo } from './hints';
import { AlreadyReported } from './report';

export class NameHints {
  /** `fileWith` names a file that would define a name. */
  constructor(
    private readonly names: Names,
    private readonly fileWith: (name: string) => string | undefined,
  ) {}

  /** The error for a symbol that `Names.find` does not find. `early` is for one needed before all has been read. */
  unknown(word: Word, early: boolean): Error {
    const { image, site } = word;
    if (this.names.excused.has(image)) return new AlreadyReported();
    if (image === 'main' && site.scope !== this.names.program)
      return missingMain(word, [...this.names.program.symbols.keys()]);
    const locals = [...(procOf(word)?.locals.keys() ?? []), ...(site.frame.locals?.keys() ?? [])];
    const hint = (): string | undefined =>
      foreignSymbolHint(image) ??
      this.hint(SYMBOLS, word, [...locals, ...this.names.outermost.keys()]) ??
      didYouMean(image, registerTypo(image)) ??
      (early ? 'its value is needed here, so it must be defined above' : undefined);
    return new TokenError(`unknown symbol '${image}'`, word, hint);
  }

  structHint(word: Word): string | undefined {
    return this.hint(STRUCTS, word, []);
  }

  macroHint(word: Word, others: Iterable<string>): string | undefined {
    return this.hint(MACROS, word, others);
  }

  /** For a name that the package has in a file which is not included. */
  includeHint(name: string): string | undefined {
    const file = this.names.exports.has(firstPart(name)) ? undefined : this.fileWith(firstPart(name));
    return file && `is .include "${file}" missing? It defines that name`;
  }

  private hint<T>(table: Table<T>, word: Word, others: Iterable<string>): string | undefined {
    const { image, site } = word;
    if (table === SYMBOLS) {
      const hidden = this.hiddenSymbolHint(word);
      if (hidden) return hidden;
    }
    const scopes = [...this.names.scopes.values()];
    const owner = scopes.find((scope) => table(scope).has(image));
    if (owner) return `it is private to scope '${owner.name}'; its full name is ${owner.name}.${image}`;
    const visible = [...others, ...table(site.scope).keys(), ...table(this.names.program).keys()];
    const include = this.includeHint(image);
    if (include && !nearest(image, visible)) return include;
    for (const scope of scopes) {
      for (const name of table(scope).keys()) {
        if (this.names.exports.has(firstPart(name))) visible.push(name);
        if (image.includes('.')) visible.push(`${scope.name}.${name}`);
      }
    }
    const meant = nearest(image, visible);
    return meant && didYouMean(image, meant);
  }

  private hiddenSymbolHint(word: Word): string | undefined {
    const { image, site } = word;
    const [inProc] = site.scope.inProcs.get(image) ?? [];
    if (inProc) {
      const owner = inProc.word.site.proc?.label.name;
      return `it is local to proc '${owner}'; write ${inProc.name}, or name it in .globl`;
    }
    if (this.names.search(STRUCTS, word)) return `it is a struct; write ${image}.size, or name a field`;
    if (this.names.search(MACROS, word))
      return `it is a macro, which is used without 'call', as an instruction is`;
    const struct = [...site.scope.structs.values()].find(({ fields }) =>
      fields.some((field) => field.word.image === image),
    );
    if (struct) return `did you mean '${fullName(struct)}.${image}'?`;
    const local = this.names.all.find(
      ({ name, scope }) => scope === site.scope && name.startsWith(`${image}@`),
    );
    return local && `the one at ${placeOf(local.word)} is local to each expansion`;
  }
}
