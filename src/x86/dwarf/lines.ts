// The line table of .debug_line: a little program whose output says which line each address came from.

import type { CodeRange } from '../../isa/debug-info';
import { lastAtOrBelow } from '../../language/symbols';
import type { Cursor } from '../cursor';
import { openUnit, readValue, type Sections } from './entries';

export interface Row {
  /** Object addresses. Several rows may start at one, and then all but the last are empty. */
  readonly start: number;
  end: number;
  /** Indexes `LineTable.paths`. */
  readonly file: number;
  /** 0 for code that belongs to no line. */
  readonly line: number;
  readonly statement: boolean;
  readonly endsPrologue: boolean;
}

export interface LineTable {
  /** Absolute, or from the folder in which the compiler ran. */
  readonly paths: readonly string[];
  readonly rows: readonly Row[];
}

const PATH = 1;
const FOLDER = 2;

function joined(folder: string | undefined, name: string): string {
  return (folder && !name.startsWith('/') ? `${folder}/${name}` : name).replace(/^(\.\/+)+/, '');
}

/** A list of folders or files in version 5, which starts by saying what each entry holds. */
function readList(header: Cursor, sections: Sections): { name: string; folder: number }[] {
  const fields = Array.from({ length: header.u8() }, () => [header.uleb(), header.uleb()]);
  const list = [];
  for (let left = header.uleb(); left > 0; left--) {
    const start = header.at;
    const values = new Map(
      fields.map(([content, form]) => [content, readValue(header, form, sections).value]),
    );
    if (header.at === start) header.fail('lists files without names');
    list.push({ name: String(values.get(PATH) ?? ''), folder: Number(values.get(FOLDER) ?? 0) });
  }
  return list;
}

function readPaths(header: Cursor, version: number, sections: Sections): string[] {
  if (version === 5) {
    const folders = readList(header, sections);
    return readList(header, sections).map(({ name, folder }) =>
      joined(folder ? folders[folder]?.name : '', name),
    );
  }
  const folders = [''];
  for (let name = header.string(); name; name = header.string()) folders.push(name);
  const paths = [''];
  for (let name = header.string(); name; name = header.string()) {
    const [folder] = [header.uleb(), header.uleb(), header.uleb()];
    paths.push(joined(folders[folder], name));
  }
  return paths;
}

const enum Opcode {
  Extended = 0,
  Copy = 1,
  AdvanceAddress = 2,
  AdvanceLine = 3,
  SetFile = 4,
  NegateStatement = 6,
  AddConstant = 8,
  AdvanceFixed = 9,
  EndPrologue = 10,
}

const END_SEQUENCE = 1;
const SET_ADDRESS = 2;

export function readLineTable(sections: Sections, offset: number): LineTable {
  const { version, body } = openUnit(sections('.debug_line', offset));
  if (version === 5) body.skip(2);
  const header = body.part(body.u32());
  const stride = header.u8();
  if (version >= 4) header.skip(1);
  const [statementAtFirst, lineBase, lineRange, firstSpecial] = [
    header.u8(),
    header.signed(1),
    header.u8(),
    header.u8(),
  ];
  if (lineRange === 0) header.fail('has no range of lines');
  const operandCounts = header.take(firstSpecial - 1);
  const paths = readPaths(header, version, sections);

  const rows: Row[] = [];
  const fresh = () => ({
    start: 0,
    file: 1,
    line: 1,
    statement: statementAtFirst !== 0,
    endsPrologue: false,
  });
  let state = fresh();
  let last: Row | undefined;
  const emit = (): void => {
    if (!paths[state.file] || state.line < 0 || state.line >= 2 ** 31)
      body.fail('names a line that cannot be');
    if (last) last.end = state.start;
    last = { ...state, end: state.start };
    rows.push(last);
    state.endsPrologue = false;
  };
  const advance = (opcode: number): void => {
    state.start += stride * Math.floor((opcode - firstSpecial) / lineRange);
  };
  while (!body.done) {
    const opcode = body.u8();
    if (opcode >= firstSpecial) {
      advance(opcode);
      state.line += lineBase + ((opcode - firstSpecial) % lineRange);
      emit();
    } else if (opcode === Opcode.Extended) {
      const operands = body.part(body.uleb());
      const extended = operands.u8();
      if (extended === SET_ADDRESS) state.start = operands.u32();
      if (extended !== END_SEQUENCE) continue;
      if (last) last.end = state.start;
      [state, last] = [fresh(), undefined];
    } else if (opcode === Opcode.Copy) emit();
    else if (opcode === Opcode.AdvanceAddress) state.start += stride * body.uleb();
    else if (opcode === Opcode.AdvanceLine) state.line += body.sleb();
    else if (opcode === Opcode.SetFile) state.file = body.uleb();
    else if (opcode === Opcode.NegateStatement) state.statement = !state.statement;
    else if (opcode === Opcode.AddConstant) advance(255);
    else if (opcode === Opcode.AdvanceFixed) state.start += body.u16();
    else if (opcode === Opcode.EndPrologue) state.endsPrologue = true;
    else for (let left = operandCounts[opcode - 1]; left > 0; left--) body.uleb();
  }
  return { paths, rows };
}

/** Those that start in a range, of rows that are in address order. */
export function rowsIn<T extends Row>(rows: readonly T[], { start, end }: CodeRange): T[] {
  const [first, last] = [start, end].map(
    (address) => lastAtOrBelow(rows, address - 1, (row) => row.start) + 1,
  );
  return rows.slice(first, last);
}
