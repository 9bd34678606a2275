// The debug information of all the objects, as that of one image.

import { type CType, type DebugInfo, type Scope, typesAreSound, type Unwinding } from '../../isa/debug-info';
import { Damaged } from '../cursor';
import { At } from '../dwarf/entries';
import { readScopes } from '../dwarf/scopes';
import { TypeReader } from '../dwarf/types';
import { readUnwinding } from '../dwarf/unwinding';
import type { Resolution } from '../linking/addresses';
import type { Problems } from '../linking/problems';
import type { SourceList } from './lines';

/** `GNU C17 12.2.0 -m32 -g -Og -fno-pic` is told as `GNU C17 12.2.0 -Og`. */
const withoutOptions = (producer: string): string => producer.replace(/ -(?!O)\S+/g, '');

export function describeDebug(resolution: Resolution, sources: SourceList, problems: Problems): DebugInfo {
  let types: CType[] = [{ kind: 'void' }];
  let scopes: Scope[] = [];
  const unwinding: Unwinding[][] = [];
  const compilers = new Set<string>();
  for (const unit of resolution.program.globals.units) {
    const { name } = unit.object;
    const addresses = resolution.addressesIn(unit);
    unwinding.push(problems.readingDebug(name, () => readUnwinding(unit.sections, addresses)) ?? []);
    for (const { root, file, language } of unit.compilations) {
      if (language !== 'c') continue;
      problems.readingDebug(name, () => {
        compilers.add(withoutOptions(root.text(At.Producer)));
        const [moreTypes, moreScopes] = [[...types], [...scopes]];
        const reader = new TypeReader(
          moreTypes,
          (entry) => file(entry.number(At.DeclFile) ?? -1)?.library ?? false,
        );
        const lineOf = (number: number, line: number) => {
          const source = file(number);
          return source && line > 0 && line < 2 ** 31 ? { file: sources.numberOf(source), line } : undefined;
        };
        readScopes(root, moreScopes, { addresses, types: reader, rows: unit.rows, lineOf });
        reader.finish();
        if (!typesAreSound(moreTypes)) throw new Damaged('a type is made of itself');
        [types, scopes] = [moreTypes, moreScopes];
      });
    }
  }
  return {
    compilers: [...compilers],
    types,
    scopes,
    unwinding: unwinding.flat().sort((a, b) => a.start - b.start),
  };
}
