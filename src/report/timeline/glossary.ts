// Puts a timeline's events into words, and keeps each label, place and source file once.

import { routineName, sourceLineAt, sourceLines, titleOf } from '../../analysis/names';
import { isInternal } from '../../analysis/places';
import type { Image } from '../../isa/image';
import { symbolTable } from '../../language/symbols';
import { vectorName } from '../../machine/devices/list';
import { printable, printableSource } from '../../text/printable';
import type { Happening, Who } from './gather/journal';
import { type Label, NO_PLACE, type Place, type Timeline } from './model';

export function colorOf(who: Pick<Who, 'id'> | undefined): number {
  return !who ? 0 : who.id < 0 ? -1 - who.id : Math.max(0, who.id - 1);
}

export class Glossary {
  readonly labels: Label[] = [];
  readonly places: Place[] = [];
  readonly sources: Timeline['sources'][number][] = [];
  private readonly labelNumbers = new Map<string, number>();
  private readonly placeNumbers = new Map<number, number>();
  private readonly sourceNumbers = new Map<number, number>();

  constructor(
    private readonly image: Image,
    /** Of a lock, or of whatever is slept on. */
    readonly nameOf = (address: number): string => symbolTable(image).describe(address),
  ) {}

  title({ id, entry }: Who): string {
    return printable(titleOf(this.image, id, entry));
  }

  /** `key` says all that the label depends on. */
  label(key: string, make: () => Label): number {
    const known = this.labelNumbers.get(key);
    if (known !== undefined) return known;
    const label = make();
    this.labelNumbers.set(key, this.labels.length);
    return this.labels.push({ ...label, name: printable(label.name), text: printable(label.text) }) - 1;
  }

  labelOf(happening: Happening): number {
    const { kind, who, woken, about } = happening;
    const key = `${kind} ${who?.id} ${who?.entry} ${woken?.who.id} ${woken?.who.entry} ${about}`;
    return this.label(key, () => ({ kind, color: colorOf(woken?.who ?? who), ...this.words(happening) }));
  }

  place(pc: number): number {
    const known = this.placeNumbers.get(pc);
    if (known !== undefined) return known;
    const line = sourceLineAt(this.image, pc);
    const routine = printable(routineName(this.image, pc));
    const number = line
      ? this.places.push({ source: this.source(line.file), line: line.line, routine }) - 1
      : NO_PLACE;
    this.placeNumbers.set(pc, number);
    return number;
  }

  source(file: number): number {
    const known = this.sourceNumbers.get(file);
    if (known !== undefined) return known;
    this.sourceNumbers.set(file, this.sources.length);
    const lines = sourceLines(this.image, file).map(printableSource);
    return this.sources.push({ name: printable(this.image.sources[file].name), lines }) - 1;
  }

  private words({ kind, who, woken, about }: Happening): Omit<Label, 'kind' | 'color'> {
    const { image } = this;
    const symbols = symbolTable(image);
    const title = who ? this.title(who) : 'a handler';
    const at = Number(about);
    switch (kind) {
      case 'run': {
        const name = who?.entry ? symbols.describe(who.entry) : 'process';
        if (about !== undefined) return { name: `CPU ${about}`, text: `${title} runs on CPU ${about}` };
        return { name: who && who.id >= 0 ? `${name} ${who.id}` : name, text: `${title} runs` };
      }
      case 'idle':
        return { name: String(about ?? 'idle'), text: about ? `${title} ${about}` : 'idle' };
      case 'ready':
        return { name: 'ready', text: `${title} is ready, and waits for a CPU` };
      case 'asleep':
        return { name: this.nameOf(at), text: `${title} sleeps on '${this.nameOf(at)}'`, lock: at };
      case 'interrupt':
      case 'trap':
        return {
          name: vectorName(at).replace(/ interrupt$/, ''),
          text: `the handler of ${kind === 'trap' ? '' : 'the '}${vectorName(at)}`,
        };
      case 'hold':
      case 'wait':
        return {
          name: (kind === 'wait' ? 'wants ' : '') + this.nameOf(at),
          text: `${title} ${kind === 'hold' ? 'holds' : 'waits for'} '${this.nameOf(at)}'`,
          lock: at,
          internal: isInternal(image, at),
        };
      case 'wake': {
        const how = about === undefined ? '' : ` does V on '${this.nameOf(at)}', which`;
        return {
          name: about === undefined ? 'wakeup' : 'V',
          text: `${title}${how} wakes ${woken && this.title(woken.who)}`,
        };
      }
      default:
        return { name: String(about).trim().replace(/\s+/g, ' '), text: String(about) };
    }
  }
}
