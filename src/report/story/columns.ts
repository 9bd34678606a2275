// A story in a terminal, as a textbook figure tells it: a column for each CPU. No line is wider than the page, and
// no column's text runs under another's heading. It takes the first of these layouts that the page has room for:
//
//   CPU 0                     CPU 1                            CPU 0        CPU 1        CPU 0 1 2
//   a.asm:9  inc [n]  reads 0                         a.asm:9  inc [n]                       0 . .  a.asm:9  inc [n]
//                             a.asm:9  inc [n]                   reads 0                     . . 2  a.asm:9  inc [n]

import { padTo, widthOf, wrapped } from '../../text/columns';
import type { Story, StoryRow } from './rows';

export const USUAL_WIDTH = 120;
const GAP = 2;
const LONGEST_STATEMENT = 96;
/** A longer statement does not push the other lines' effects to the right. */
const ALIGNED_STATEMENT = 32;
/** Columns are given up when they are narrower than this, or when rows take more lines than this on average. */
const LEAST_COLUMN = 20;
const MOST_LINES_A_ROW = 1.8;
const MOST_LANES = 8;

function statementOf({ kind, text }: StoryRow): string {
  // The verdict quotes the message of an `assert`.
  const characters = [...text.replace(/^(assert [^"]*), ?".*/i, '$1')];
  return kind === 'step' && characters.length > LONGEST_STATEMENT
    ? `${characters.slice(0, LONGEST_STATEMENT - 3).join('')}...`
    : characters.join('');
}

class Layouts {
  private readonly placeWidth: number;
  private readonly textWidth: number;

  constructor(
    private readonly story: Story,
    private readonly width: number,
  ) {
    const { rows } = story;
    const statements = rows.filter(({ effect }) => effect).map((row) => widthOf(statementOf(row)));
    this.placeWidth = Math.max(0, ...rows.map(({ place }) => widthOf(place?.name ?? '')));
    this.textWidth = Math.max(0, ...statements.filter((each) => each <= ALIGNED_STATEMENT));
  }

  /** Each column has its own places, and each row is one line. */
  spacious(): string[] | undefined {
    const { rows, columns } = this.story;
    const cell = (row: StoryRow): string =>
      (row.place ? this.placeOf(row) : '') + this.wordsOf(row, Infinity)[0];
    const widest = Math.max(
      ...rows.map((row) => (row.cpu === undefined ? 0 : widthOf(cell(row)))),
      ...columns.map(({ title }) => widthOf(title)),
    );
    const pitch = widest + GAP;
    if (columns.length * pitch - GAP > this.width) return undefined;
    return [...this.heading('', pitch), ...rows.map((row) => this.indentOf(row, pitch) + cell(row))];
  }

  /** The places share a margin, and a row may take several lines of its column. */
  close(): string[] | undefined {
    const { rows, columns } = this.story;
    const margin = ' '.repeat(this.placeWidth + GAP);
    const wanted = Math.max(LEAST_COLUMN, ...rows.map((row) => widthOf(this.wordsOf(row, Infinity)[0])));
    const pitch = Math.min(wanted + GAP, Math.floor((this.width - margin.length + GAP) / columns.length));
    if (pitch - GAP < LEAST_COLUMN) return undefined;
    const lines = rows.flatMap((row) =>
      row.cpu === undefined
        ? this.wordsOf(row, this.width)
        : this.wordsOf(row, pitch - GAP).map(
            (line, i) => (i === 0 ? this.placeOf(row) : margin) + this.indentOf(row, pitch) + line,
          ),
    );
    const fits = columns.length <= 2 || lines.length <= MOST_LINES_A_ROW * rows.length;
    return fits ? [...this.heading(margin, pitch), ...lines] : undefined;
  }

  /** Each CPU's column is only wide enough for its number. With very many, a row names its CPU when that changes. */
  lanes(): string[] {
    const { rows, columns } = this.story;
    const many = columns.length > MOST_LANES;
    const numbers = (cpu?: number): string[] =>
      columns.map((column) =>
        cpu === undefined || cpu === column.cpu ? `${column.cpu}` : '.'.padStart(`${column.cpu}`.length),
      );
    const noun = columns[0].title.startsWith('CPU') ? 'CPU' : 'thread';
    const heading = many ? `${noun} 63` : `${noun} ${numbers().join(' ')}`;
    const lead = ({ cpu }: StoryRow, i: number): string => {
      if (many) return cpu === rows[i - 1]?.cpu ? '' : `${noun} ${cpu}`;
      return numbers(cpu).join(' ').padStart(heading.length);
    };
    const margin = heading.length + GAP + this.placeWidth + GAP;
    const lines = rows.flatMap((row, i) =>
      row.cpu === undefined
        ? this.wordsOf(row, this.width)
        : this.wordsOf(row, Math.max(LEAST_COLUMN, this.width - margin)).map(
            (line, n) =>
              padTo(n === 0 ? padTo(lead(row, i), heading.length + GAP) + this.placeOf(row) : '', margin) +
              line,
          ),
    );
    if (many) return lines;
    const routines = columns.map(({ cpu, title }) => `${cpu}: ${/\((.*)\)/.exec(title)?.[1] ?? title}`);
    const key = noun === 'CPU' ? [] : [`(${routines.join(', ')})`];
    return [...wrapped([heading, ...key], this.width), ...lines];
  }

  private heading(margin: string, pitch: number): string[] {
    const titles = this.story.columns.map(({ title }) => wrapped([title], pitch - GAP));
    const height = Math.max(0, ...titles.map(({ length }) => length));
    return Array.from({ length: height }, (_, i) =>
      (margin + titles.map((title) => padTo(title[i] ?? '', pitch)).join('')).trimEnd(),
    );
  }

  private indentOf({ cpu }: StoryRow, pitch: number): string {
    return ' '.repeat(
      pitch *
        Math.max(
          0,
          this.story.columns.findIndex((column) => column.cpu === cpu),
        ),
    );
  }

  private placeOf({ place }: StoryRow): string {
    return padTo(place?.name ?? '', this.placeWidth + GAP);
  }

  /** The statement, its effect and its caller: with the effects in line if there is room for that. */
  private wordsOf(row: StoryRow, room: number): string[] {
    const rest = [row.effect, row.caller ? `(from ${row.caller.name})` : ''].filter(Boolean);
    const aligned = [padTo(statementOf(row), this.textWidth), ...rest].join('  ').trimEnd();
    return widthOf(aligned) <= room ? [aligned] : wrapped([statementOf(row), ...rest], room);
  }
}

export function formatStory(story: Story, width = USUAL_WIDTH): string[] {
  if (story.rows.length === 0) return [];
  const layouts = new Layouts(story, width);
  const columned = story.columns.length <= MOST_LANES ? (layouts.spacious() ?? layouts.close()) : undefined;
  return columned ?? layouts.lanes();
}
