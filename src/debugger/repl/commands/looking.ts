// Commands that show values, memory and code.

import { placeName, sourceLineAt, sourceLines } from '../../../analysis/names';
import type { SourceLine } from '../../../isa/image';
import { UserError } from '../../../isa/user-error';
import { symbolTable } from '../../../language/symbols';
import { indent, table } from '../../../text/columns';
import { addressesNamed, fileNamed, lineHere, lineNamed } from '../../points/locations';
import { cExpression } from '../../values/c-values';
import { compile, dataNamed, evaluate } from '../../values/paths';
import { required } from '../../words';
import { splitFormat, type Topic } from '../command';
import type { Dialog } from '../dialog';
import { addressToExamine, examined, instructionRows, printed, showDisplay, showDisplays } from '../printing';
import { sourceRow } from '../scene';
import { ASSIGNMENT, set } from './changing';
import { INFO_COMMANDS } from './info';

const LINES_LISTED = 10;
const INSTRUCTIONS_OUTSIDE_PROCS = 12;
const MAX_INSTRUCTIONS = 2000;

function lineOf(dialog: Dialog, text: string): SourceLine {
  const { image } = dialog.session;
  if (/\.(asm|inc|s|c|h)$/i.test(text)) return { file: fileNamed(image, text), line: 1 };
  const line = text ? lineNamed(dialog.session.scope, text) : undefined;
  return (
    line ??
    (text
      ? sourceLineAt(image, addressesNamed(dialog.session.scope, text)[0])
      : lineHere(dialog.session.scope)) ?? {
      file: 0,
      line: 1,
    }
  );
}

function rangeToList(dialog: Dialog, args: string): { file: number; first: number; last: number } {
  const listed = dialog.listed?.scope === dialog.session.scope ? dialog.listed : undefined;
  if (listed && (args === '' || args === '+'))
    return { ...listed, first: listed.last + 1, last: listed.last + LINES_LISTED };
  if (listed && args === '-')
    return { ...listed, first: listed.first - LINES_LISTED, last: listed.first - 1 };
  const [from, to] = args.replace(/^[-+.]$/, '').split(/\s*,\s*/);
  const { file, line } = lineOf(dialog, from);
  if (to !== undefined)
    return {
      file,
      first: line,
      last: /^\d+$/.test(to) ? Number(to) : to ? lineOf(dialog, to).line : line + LINES_LISTED - 1,
    };
  const first = Math.max(1, line - LINES_LISTED / 2);
  return { file, first, last: first + LINES_LISTED - 1 };
}

function list(dialog: Dialog, args: string): void {
  const { session, colors } = dialog;
  const { image, scope } = session;
  const places = session.cpus().map(({ place }) => place);
  const range = rangeToList(dialog, args);
  const { file } = range;
  const lines = sourceLines(image, file);
  const first = Math.max(1, range.first);
  const last = Math.min(range.last, lines.length - (lines.at(-1) === '' ? 1 : 0));
  if (first > last) throw new UserError(`there are no more lines that way in ${image.sources[file].name}`);
  const lineAt = (pc: number): number => {
    const line = sourceLineAt(image, pc);
    return line?.file === file ? line.line : 0;
  };
  const stops = session
    .breakpoints()
    .flatMap(({ enabled, places }) => (enabled ? places.map(({ pc }) => lineAt(pc)) : []));
  const own = scope.calls[0]?.line;
  const here = own?.file === file ? own.line : lineAt(scope.pc);
  if ((dialog.listed?.scope !== scope || dialog.listed.file !== file) && here === 0)
    dialog.say(`${image.sources[file].name}:`);
  dialog.listed = { scope, file, first, last };
  for (let line = first; line <= last; line++) {
    const margin = line === here ? colors.bold('=>') : stops.includes(line) ? colors.red(' *') : '  ';
    const cpus = places.flatMap((place, cpu) =>
      places.length > 1 && place.file === file && place.line === line ? cpu : [],
    );
    const tag = cpus.length > 0 ? colors.cyan(`  <- CPU ${cpus.join(', ')}`) : '';
    dialog.show([sourceRow(dialog, { file, line }, margin) + tag]);
  }
}

function disassemble(dialog: Dialog, args: string): void {
  const { image } = dialog.session;
  const [from, to] = splitFormat(args)[1].split(/\s*,\s*/);
  const address = from ? addressesNamed(dialog.session.scope, from)[0] : dialog.session.scope.pc;
  const proc = to === undefined ? symbolTable(image).procAt(address) : undefined;
  const start = proc?.value ?? address;
  const end =
    to === undefined
      ? proc && start + proc.size
      : (to.startsWith('+') ? start : 0) + evaluate(dialog.session.scope, to);
  const [rows] = instructionRows(
    dialog.session,
    start,
    end === undefined ? INSTRUCTIONS_OUTSIDE_PROCS : MAX_INSTRUCTIONS,
    end,
  );
  const places = rows.map(([, label]) => placeName(image, Number.parseInt(label, 16)));
  dialog.show(table(rows.map((row, i) => [...row, places[i] === places[i - 1] ? '' : `; ${places[i]}`])));
}

export const looking: Topic = {
  name: 'looking',
  commands: [
    {
      name: 'print',
      aliases: ['p', 'inspect', 'output'],
      usage: '[/FORMAT] EXPRESSION',
      summary: 'Show the value of an expression, and for a label what lies there, field by field.',
      details:
        'A label is its address, and [address] reads memory. The formats are x, d, u, t (binary), o, c, a (address) and s (string).',
      examples: [
        ['print [total]', 'the dword at total'],
        ['print cpu1.eax', "another CPU's register"],
        ['print/x eax + 1', 'in hex'],
        ['print buffers[2].sem', 'a struct, by its path'],
        ['print (sem) ebx', 'the struct that ebx points to'],
        ['print accounts[i].next->balance', 'in C, where a name is what the variable holds'],
      ],
      repeats: 'line',
      run(dialog, args) {
        const [format, text] = splitFormat(args);
        if (ASSIGNMENT.test(text)) set(dialog, text);
        else
          dialog.say(
            ...printed(dialog.session, required(text, "what to print, as in 'print [total]'"), format),
          );
      },
    },
    {
      name: 'whatis',
      aliases: ['ptype'],
      usage: 'EXPRESSION',
      summary: 'Show the type of an expression, and of its members.',
      run(dialog, args) {
        const { session } = dialog;
        const { type = 'dword' } = session.value(required(args, 'of what'));
        const members = type.endsWith(']') ? [] : session.members(args);
        dialog.say(`${args}: ${type}`, ...indent(members.map((each) => `${each.name}: ${each.type ?? '?'}`)));
      },
    },
    {
      name: 'x',
      usage: '[/COUNT FORMAT SIZE] ADDRESS',
      summary: 'Show memory.',
      details:
        'The formats are those of print, and i for instructions. The size is w (four bytes, the default), h (two) or b (one).',
      examples: [
        ['x/4x total', 'four dwords in hex'],
        ['x/8a esp', 'the stack, with names'],
        ['x/3i pc', 'three instructions'],
      ],
      repeats: 'name',
      run(dialog, args) {
        const [given, text] = splitFormat(args);
        const last = dialog.examined;
        const address =
          text || !last
            ? addressToExamine(dialog.session.scope, required(text, "which address, as in 'x/4x total'"))
            : last.address;
        const format = given || (text ? '' : (last?.format ?? ''));
        const [lines, next] = examined(dialog.session, address, format);
        dialog.examined = { address: next, format };
        dialog.show(lines);
      },
    },
    {
      name: 'display',
      aliases: ['disp'],
      usage: '[/FORMAT] [EXPRESSION]',
      summary: 'Show an expression at every stop.',
      examples: [['display [total]', 'keep an eye on total']],
      run(dialog, args) {
        const [format, text] = splitFormat(args);
        if (!text)
          return dialog.displays.length > 0 ? showDisplays(dialog) : dialog.say('Nothing is on display.');
        const { scope } = dialog.session;
        const { pc } = scope;
        if (!cExpression(scope, text) && !dataNamed(scope, text)) compile(scope, text);
        const display = { id: (dialog.displays.at(-1)?.id ?? 0) + 1, format, text, pc };
        dialog.displays.push(display);
        showDisplay(dialog, display);
      },
    },
    {
      name: 'undisplay',
      usage: '[NUMBER...]',
      summary: 'Stop showing expressions; all of them, if none is named.',
      words: [],
      run(dialog, args) {
        const ids = args.split(/[\s,]+/).filter(Boolean);
        const absent = ids.find((id) => !dialog.displays.some((display) => String(display.id) === id));
        if (absent) throw new UserError(`there is no display '${absent}'; 'display' lists them`);
        dialog.displays = dialog.displays.filter(({ id }) => ids.length > 0 && !ids.includes(String(id)));
      },
    },
    {
      name: 'list',
      aliases: ['l'],
      usage: '[PLACE | FIRST,LAST | -]',
      summary: 'Show source, with the CPUs that stand in it. Again, it shows the next lines.',
      examples: [['list _start', 'around a label']],
      repeats: 'name',
      run: list,
    },
    {
      name: 'disassemble',
      aliases: ['disas', 'disasm'],
      usage: '[PLACE | START,END]',
      summary: 'Show the instructions of a routine, with macros expanded.',
      run: disassemble,
    },
    ...INFO_COMMANDS,
  ],
};
