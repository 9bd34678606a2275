// `info`, and the parts of it that are commands of their own.

import { placeName } from '../../../analysis/names';
import type { ImageSymbol } from '../../../isa/image';
import { UserError } from '../../../isa/user-error';
import { symbolTable } from '../../../language/symbols';
import { BLOCK_SIZE } from '../../../machine/config';
import { blockContents } from '../../../machine/devices/disk';
import { formatLocks } from '../../../report/locks';
import { formatProcesses } from '../../../report/processes';
import { formatBacktrace } from '../../../report/whereabouts';
import { table } from '../../../text/columns';
import { count, grouped, hex, hexDigits } from '../../../text/words';
import { addressesNamed } from '../../points/locations';
import type { Session } from '../../session';
import { evaluate } from '../../values';
import { type Command, numberIn, pick, required, splitWord, unitIn } from '../command';
import { addressText } from '../formats';
import { showDisplays } from '../printing';
import { showFinding } from '../scene';
import {
  bufferTable,
  cpusSideBySide,
  cpuTable,
  deviceTable,
  REGISTER_SLOTS,
  registerTable,
  vectorTable,
} from '../views';
import { listBreakpoints } from './stopping';

const MAX_SYMBOLS = 200;
const BYTES_ACROSS = 16;

function registers(session: Session, args: string): void {
  if (session.inspected !== undefined)
    throw new UserError(
      `process ${session.inspected} is on no CPU, so its registers are wherever the kernel saved them`,
    );
  const slotOf = (word: string): [string, number] => {
    const name = word
      .toLowerCase()
      .replace(/^\$/, '')
      .replace(/^eip$/, 'pc')
      .replace(/^eflags$/, 'flags');
    const slot = REGISTER_SLOTS.get(name);
    if (slot === undefined) throw new UserError(`there is no 32-bit register '${word}'`);
    return [name, slot];
  };
  session.show(registerTable(session, args ? args.split(/[\s,]+/).map(slotOf) : [...REGISTER_SLOTS]));
}

function run(session: Session): void {
  const { history, machine } = session;
  const { checkpoints, route, finding } = history;
  session.say(
    `At step ${grouped(history.step)} of ${grouped(route.end)} known; the state's digest is ${machine.digest()}.`,
    `History takes ${(checkpoints.bytes / 2 ** 20).toFixed(1)} MB, in ${count(checkpoints.count, 'checkpoint')}.`,
  );
  if (finding) showFinding(session, finding);
}

function symbols(session: Session, args: string, wanted: ImageSymbol['kind']): void {
  const found = session.image.symbols.filter(
    ({ name, kind }) => kind === wanted && name.includes(args) && !name.includes('@'),
  );
  const rows = found
    .slice(0, MAX_SYMBOLS)
    .map(({ name, value, size }) => [hex(value), name, count(size, 'byte')]);
  session.show(rows.length > 0 ? table(rows, [0, 2]) : ['There are none.']);
  if (found.length > rows.length)
    session.say(`and ${found.length - rows.length} more; give a part of the name`);
}

function structs(session: Session, args: string): void {
  const { image } = session;
  const struct = symbolTable(image).struct(args);
  if (struct) {
    const rows = struct.fields.map(({ offset, name, type, size }) => [
      `+${offset}`,
      name,
      type,
      count(size, 'byte'),
    ]);
    session.show(table(rows, [0, 3]));
  } else if (args) throw new UserError(`there is no struct '${args}'; 'info struct' lists them`);
  else session.say(image.structs.map(({ name, alias }) => alias ?? name).join(', ') || 'There are none.');
}

function block(session: Session, args: string): void {
  const { machine } = session;
  const [unit, which] = splitWord(required(args, "which disk and block, as in 'info block 0 17'"));
  const disk = unitIn(unit, 'disk', machine.config.disks.length);
  const number = unitIn(
    String(numberIn(session, required(which, 'which block'))),
    'block',
    machine.config.disks[disk].blocks,
  );
  const bytes = blockContents(machine, disk, number);
  const used = bytes.findLastIndex((byte) => byte !== 0) + 1;
  for (let at = 0; at < used; at += BYTES_ACROSS) {
    const row = [...bytes.subarray(at, at + BYTES_ACROSS)];
    const text = row.map((byte) => (byte >= 32 && byte < 127 ? String.fromCharCode(byte) : '.')).join('');
    session.say(`${String(at).padStart(3)}  ${row.map((byte) => hexDigits(byte, 2)).join(' ')}  ${text}`);
  }
  if (used <= BLOCK_SIZE - BYTES_ACROSS)
    session.say(used > 0 ? 'The rest is zeros.' : 'The block is all zeros.');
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
  run: (session) => session.show(deviceTable(session)),
};

const BUFFERS: Command = {
  name: 'buffers',
  aliases: ['store-buffers'],
  summary: "Under TSO, show the stores that wait in each CPU's buffer.",
  run: (session) => session.show(bufferTable(session)),
};

const SUBJECTS: readonly Command[] = [
  REGISTERS,
  {
    name: 'all-registers',
    summary: 'All CPUs side by side.',
    run: (session) => session.show(cpusSideBySide(session)),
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
    run: (session) => session.show(cpuTable(session)),
  },
  {
    name: 'processes',
    summary: 'The same as ps.',
    run: (session) => session.show(formatProcesses(session.machine)),
  },
  {
    name: 'locks',
    aliases: ['semaphores'],
    summary: 'The same as locks.',
    run: (session) => session.show(formatLocks(session.machine)),
  },
  {
    name: 'stack',
    aliases: ['s', 'frame'],
    summary: 'The same as backtrace.',
    run: (session) => session.show(formatBacktrace(session.image, session.frames())),
  },
  { name: 'display', summary: 'The expressions on display.', run: showDisplays },
  DEVICES,
  BUFFERS,
  {
    name: 'vectors',
    summary: 'The handler of each vector.',
    run: (session) => session.show(vectorTable(session)),
  },
  { name: 'block', usage: 'DISK BLOCK', summary: 'A disk block, as it is at this step.', run: block },
  {
    name: 'output',
    summary: 'All that the program has printed by this step.',
    run: (session) =>
      session.say(
        ...(session.history.output.text() || 'Nothing has been printed.').replace(/\n$/, '').split('\n'),
      ),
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
    run(session, args) {
      const { image } = session;
      const addresses = args ? addressesNamed(session, args) : [session.pc];
      session.say(...addresses.map((at) => `${placeName(image, at)} is at ${addressText(image, at)}`));
    },
  },
  {
    name: 'symbol',
    aliases: ['address'],
    usage: 'ADDRESS',
    summary: 'An address and its name.',
    run: (session, args) =>
      session.say(addressText(session.image, evaluate(session, required(args, 'which address')))),
  },
  {
    name: 'functions',
    usage: '[TEXT]',
    summary: 'The procs.',
    run: (session, args) => symbols(session, args, 'proc'),
  },
  {
    name: 'variables',
    usage: '[TEXT]',
    summary: 'The data labels.',
    run: (session, args) => symbols(session, args, 'data'),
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
    run: (session) => session.say(...session.image.sources.map(({ name }) => name)),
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
    run(session, args) {
      const [word, rest] = splitWord(args);
      if (!word) return session.show(subjectTable());
      return pick(SUBJECTS, word, 'subject', "'info' lists them").run(session, rest);
    },
  },
];
