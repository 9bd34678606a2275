// What a linker may do with one run of the assembler: keep room for foreign code and data, name places in that
// room, have sources read, and ask what they define. All the sources share one name space.

import { UserError } from '../isa/user-error';
import { Name } from '../language/lexer';
import type { Assembly } from './assembly';
import { newConstant, newLabel } from './definitions';
import { Abandoned } from './diagnostics/report';
import { markAt } from './encoding/section';
import type { Site, SourceInput, Word } from './model';
import { fileFrame, identity } from './reading/files';
import { Reader } from './reading/reader';
import { refuseDanglingLock } from './reading/symbols';
import { makeWord } from './source';

export type SegmentName = 'code' | 'userCode' | 'data' | 'userData';

/** A site for names that no line of ours defines. */
export function outsideSite(assembly: Assembly, name: string): Site {
  const frame = fileFrame(assembly, name, undefined);
  const source = { input: { name, content: '' }, text: '\n', index: -1 };
  return { source, line: 0, frame, scope: frame.scope, proc: undefined };
}

export class Linkage {
  private readonly reader: Reader;

  constructor(
    private readonly assembly: Assembly,
    private readonly name: string,
  ) {
    this.reader = new Reader(assembly);
  }

  /** Keeps the first bytes of a segment. Call it before any source is read. */
  reserve(segment: SegmentName, size: number): void {
    this.assembly.layout[segment].add({ ...markAt(this.word(segment)), size });
  }

  /** Gives a name of a foreign file its meaning: a number, or a place in those bytes. */
  define(
    name: string,
    value: number | { segment: SegmentName; offset: number; size: number },
    file: string,
  ): void {
    const { layout, names } = this.assembly;
    const word = this.word(name, file);
    if (typeof value === 'number') {
      names.define(newConstant(word, 'built in', () => value));
      return;
    }
    const { segment, offset, size } = value;
    const item = {
      content: markAt(word),
      section: layout[segment],
      index: Infinity,
      offset,
      size,
      broken: false,
    };
    names.define({ ...newLabel(word), item });
  }

  /** Does nothing if the file has been read or included already. */
  read(source: SourceInput): void {
    const { assembly } = this;
    const { report, sources } = assembly;
    if (sources.some(({ input }) => identity(input) === identity(source))) return;
    try {
      this.reader.readFile(source, undefined);
    } catch (thrown) {
      if (!(thrown instanceof UserError)) throw thrown;
      report.aboutFile('error', source.name, thrown.message);
      throw new Abandoned();
    }
    refuseDanglingLock(assembly);
    if (assembly.syncNext) report.error("no data follows this '.sync'", assembly.syncNext);
    assembly.syncNext = undefined;
  }

  /** Whether the program itself has defined the name so far. */
  owns(name: string): boolean {
    return this.assembly.names.program.symbols.has(name);
  }

  /** Whether the name means something so far, if only as a library's export. */
  defines(name: string): boolean {
    const { names, report } = this.assembly;
    return report.attempt(() => names.find(this.word(name))) !== undefined;
  }

  /** Call it once the image is made. */
  valueOf(name: string): number | undefined {
    const { names, evaluator, report } = this.assembly;
    const word = this.word(name);
    return report.attempt(() => {
      const definition = names.find(word);
      return definition && evaluator.toNumber(evaluator.valueOf(definition, word), word);
    });
  }

  private word(name: string, file = this.name): Word {
    return makeWord(Name, name, 0, 0, outsideSite(this.assembly, file));
  }
}
