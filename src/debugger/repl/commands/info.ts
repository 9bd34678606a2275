// `info`, and the parts of it that are commands of their own.

import { placeName } from '../../../analysis/names';
import type { ImageSymbol } from '../../../isa/image';
import { UserError } from '../../../isa/user-error';
import { cpuState } from '../../../language/expression';
import { symbolTable } from '../../../language/symbols';
import { BLOCK_SIZE } from '../../../machine/config';
import { blockContents } from '../../../machine/devices/disk';
import { formatBacktrace } from '../../../report/whereabouts';
import { table } from '../../../text/columns';
import { count, grouped, hex, hexDigits } from '../../../text/words';
import { addressesNamed } from '../../points/locations';
import type { RegisterView } from '../../types';
import { localNames } from '../../values/c-values';
import { addressText } from '../../values/formats';
import { evaluate } from '../../values/paths';
import { pick, required, splitWord, unitIn } from '../../words';
import { type Command, numberIn } from '../command';
import { deviceTable, vectorTable } from '../devices';
import type { Dialog } from '../dialog';
import { showDisplays } from '../printing';
import { showFinding } from '../scene';
import { bufferTable, cpusSideBySide, cpuTable, lockTable, processTable, registerTable } from '../tables';
import { listBreakpoints } from './stopping';

const MAX_SYMBOLS = 200;
const BYTES_ACROSS = 16;

function registers(dialog: Dialog, args: string): void {
  const { cpu, pid } = dialog.session.scope;
  if (pid !== undefined)
    throw new UserError(`process ${pid} is on no CPU, so its registers are wherever the kernel saved them`);
  const all = dialog.session.cpus()[cpu].registers;
  const named = (word: string): RegisterView => {
    const name = word
      .toLowerCase()
      .replace(/^\$/, '')
      .replace(/^eip$/, 'pc')
      .replace(/^eflags$/, 'flags');
    const whole = all.find((each) => each.name === name);
    if (whole) return whole;
    if (!cpuState(name)) throw new UserError(`there is no register '${word}'`);
    const value = evaluate(dialog.session.scope, `cpu${cpu}.${name}`);
    return { name, value, text: String(value) };
  };
  dialog.show(registerTable(dialog, args ? args.split(/[\s,]+/).map(named) : all));
}

function variables(dialog: Dialog, parameters: boolean): void {
  const { session } = dialog;
  if (session.scope.calls.length === 0)
    throw new UserError("only a frame of C has variables; 'backtrace' lists the frames");
  const names = localNames(session.scope, ({ parameter }) => parameter || !parameters);
  const lines = session
    .locals()
    .flatMap(({ name, text }) => (names.includes(name) ? `${name} = ${text}` : []));
  dialog.say(...(lines.length > 0 ? lines : ['There are none.']));
}

function run(dialog: Dialog): void {
  const { history, machine } = dialog.session;
  const { checkpoints, route } = history;
  dialog.say(
    `At step ${grouped(history.step)} of ${grouped(route.end)} known; the state's digest is ${machine.digest()}.`,
    `History takes ${(checkpoints.bytes / 2 ** 20).toFixed(1)} MB, in ${count(checkpoints.count, 'checkpoint')}.`,
  );
  showFinding(dialog, dialog.session.position().finding);
}

function symbols(dialog: Dialog, args: string, wanted: ImageSymbol['kind']): void {
  const found = dialog.session.image.symbols.filter(
    ({ name, kind }) => kind === wanted && name.includes(args) && !name.includes('@'),
  );
  const rows = found
    .slice(0, MAX_SYMBOLS)
    .map(({ name, value, size }) => [hex(value), name, count(size, 'byte')]);
  dialog.show(rows.length > 0 ? table(rows, [0, 2]) : ['There are none.']);
  if (found.length > rows.length)
    dialog.say(`and ${found.length - rows.length} more; give a part of the name`);
}

function structs(dialog: Dialog, args: string): void {
  const { image } = dialog.session;
  const struct = symbolTable(image).struct(args);
  if (struct) {
    const rows = struct.fields.map(({ offset, name, type, size }) => [
      `+${offset}`,
      name,
      type,
      count(size, 'byte'),
    ]);
    dialog.show(table(rows, [0, 3]));
  } else if (args) throw new UserError(`there is no struct '${args}'; 'info struct' lists them`);
  else dialog.say(image.structs.map(({ name, alias }) => alias ?? name).join(', ') || 'There are none.');
}

function block(dialog: Dialog, args: string): void {
  const { machine } = dialog.session;
  const [unit, which] = splitWord(required(args, "which disk and block, as in 'info block 0 17'"));
  const disk = unitIn(unit, 'disk', machine.config.disks.length);
  const number = unitIn(
    String(numberIn(dialog.session, required(which, 'which block'))),
    'block',
    machine.config.disks[disk].blocks,
  );
  const bytes = blockContents(machine, disk, number);
  const used = bytes.findLastIndex((byte) => byte !== 0) + 1;
  for (let at = 0; at < used; at += BYTES_ACROSS) {
    const row = [...bytes.subarray(at, at + BYTES_ACROSS)];
    const text = row.map((byte) => (byte >= 32 && byte < 127 ? String.fromCharCode(byte) : '.')).join('');
    dialog.say(`${String(at).padStart(3)}  ${row.map((byte) => hexDigits(byte, 2)).join(' ')}  ${text}`);
  }
  if (used <= BLOCK_SIZE - BYTES_ACROSS)
    dialog.say(used > 0 ? 'The rest is zeros.' : 'The block is all zeros.');
}

const REGISTERS: Command = {
  name: 'registers',
  aliases: ['r', 'reg', 'regs'],
  usage: '[NAME...]',
  summary: "Show the selected CPU's registers, and which the last command changed.",
  run: registers,
};

const DEVICES: Command = {
  name: 'devices',
  summary: 'Show the timers, pending interrupts, disks and terminals.',
  run: (dialog) => dialog.show(deviceTable(dialog.session)),
};

const BUFFERS: Command = {
  name: 'buffers',
  aliases: ['store-buffers'],
  summary: "Under TSO, show the stores that wait in each CPU's buffer.",
  run: (dialog) => dialog.show(bufferTable(dialog.session)),
};

const SUBJECTS: readonly Command[] = [
  REGISTERS,
  {
    name: 'all-registers',
    summary: 'All CPUs side by side.',
    run: (dialog) => dialog.show(cpusSideBySide(dialog)),
  },
  {
    name: 'breakpoints',
    aliases: ['b', 'watchpoints'],
    summary: 'Breakpoints, watchpoints and catchpoints.',
    run: listBreakpoints,
  },
  {
    name: 'cpus',
    aliases: ['threads'],
    summary: 'A line for each CPU.',
    run: (dialog) => dialog.show(cpuTable(dialog.session)),
  },
  {
    name: 'processes',
    summary: 'The same as ps.',
    run: (dialog) => dialog.show(processTable(dialog.session.image, dialog.session.processes())),
  },
  {
    name: 'locks',
    aliases: ['semaphores'],
    summary: 'The same as locks.',
    run: (dialog) => dialog.show(lockTable(dialog.session.locks())),
  },
  {
    name: 'stack',
    aliases: ['s', 'frame'],
    summary: 'The same as backtrace.',
    run: (dialog) => dialog.show(formatBacktrace(dialog.session.image, dialog.session.frames())),
  },
  {
    name: 'locals',
    aliases: ['l'],
    summary: 'The parameters and local variables of a frame of C.',
    run: (dialog) => variables(dialog, false),
  },
  { name: 'args', summary: 'Only the parameters.', run: (dialog) => variables(dialog, true) },
  { name: 'display', summary: 'The expressions on display.', run: showDisplays },
  DEVICES,
  BUFFERS,
  {
    name: 'vectors',
    summary: 'The handler of each vector.',
    run: (dialog) => dialog.show(vectorTable(dialog.session)),
  },
  { name: 'block', usage: 'DISK BLOCK', summary: 'A disk block, as it is at this step.', run: block },
  {
    name: 'output',
    summary: 'All that the program has printed by this step.',
    run: (dialog) =>
      dialog.say(...(dialog.session.output() || 'Nothing has been printed.').replace(/\n$/, '').split('\n')),
  },
  {
    name: 'run',
    aliases: ['record', 'program'],
    summary: 'The step, the digest, the size of the history and any verdict.',
    run,
  },
  {
    name: 'line',
    usage: '[PLACE]',
    summary: 'The addresses and lines of a place.',
    run(dialog, args) {
      const { image } = dialog.session;
      const addresses = args ? addressesNamed(dialog.session.scope, args) : [dialog.session.scope.pc];
      dialog.say(...addresses.map((at) => `${placeName(image, at)} is at ${addressText(image, at)}`));
    },
  },
  {
    name: 'symbol',
    aliases: ['address'],
    usage: 'ADDRESS',
    summary: 'An address and its name.',
    run: (dialog, args) =>
      dialog.say(
        addressText(dialog.session.image, evaluate(dialog.session.scope, required(args, 'which address'))),
      ),
  },
  {
    name: 'functions',
    usage: '[TEXT]',
    summary: 'The procs.',
    run: (dialog, args) => symbols(dialog, args, 'proc'),
  },
  {
    name: 'variables',
    usage: '[TEXT]',
    summary: 'The data labels.',
    run: (dialog, args) => symbols(dialog, args, 'data'),
  },
  {
    name: 'struct',
    aliases: ['types'],
    usage: '[NAME]',
    summary: "A struct's fields, or the names of all structs.",
    run: structs,
  },
  {
    name: 'sources',
    summary: "The program's files.",
    run: (dialog) => dialog.say(...dialog.session.image.sources.map(({ name }) => name)),
  },
];

function subjectTable(): string[] {
  return table(SUBJECTS.map(({ name, usage = '', summary }) => [`info ${name} ${usage}`, summary]));
}

export const INFO_COMMANDS: readonly Command[] = [
  { ...REGISTERS, aliases: ['regs'] },
  DEVICES,
  BUFFERS,
  {
    name: 'info',
    aliases: ['i'],
    usage: 'SUBJECT',
    summary: "Show registers, breakpoints, cpus, devices and more; 'info' alone lists the subjects.",
    examples: [['info breakpoints', "or 'i b'"]],
    words: SUBJECTS.map(({ name }) => name),
    run(dialog, args) {
      const [word, rest] = splitWord(args);
      if (!word) return dialog.show(subjectTable());
      return pick(SUBJECTS, word, 'subject', "'info' lists them").run(dialog, rest);
    },
  },
];
