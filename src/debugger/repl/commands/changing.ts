// Commands that change the machine by hand. Each change is a step of the run, so it is recorded and can be undone.

import { UserError } from '../../../isa/user-error';
import { tokenize } from '../../../language/lexer';
import { stringBytes } from '../../../language/literals';
import { type Choice, END_OF_INPUT } from '../../../machine/choice';
import { MAX_DISKS } from '../../../machine/config';
import { isBusy } from '../../../machine/devices/disk';
import { EVENT_SOURCES } from '../../../machine/devices/list';
import { isInterrupt } from '../../../machine/ending';
import { bufferedCount } from '../../../machine/memory/store-buffer';
import type { Work } from '../../history/history';
import { INTERRUPT_NAMES, vectorsIn } from '../../points/vectors';
import { evaluate } from '../../values/paths';
import { pick, required, splitWord, unitIn } from '../../words';
import { countIn, cpuIn, cpusIn, type Topic } from '../command';
import type { Dialog } from '../dialog';
import { showDisplays } from '../printing';
import { announce, showFinding, showPosition, showSteps, tellOfFork } from '../scene';

/** Settings that scripts written for gdb start with, and that mean nothing here. */
const GDB_SETTINGS =
  /^(pagination|confirm|height|width|disassembly-flavor|scheduler-locking|print|verbose|style)\s+\w[\w ]*$/;

function conclude(dialog: Dialog): void {
  showFinding(dialog, dialog.session.position().finding);
  showDisplays(dialog);
}

function* cause(dialog: Dialog, choices: readonly Choice[], refusal?: string): Work {
  const progress = dialog.session.cause(choices, refusal);
  tellOfFork(dialog, progress);
  yield* showSteps(dialog, progress.from, progress.step);
  conclude(dialog);
}

/** Its parts are the target, any operator, and the value. */
export const ASSIGNMENT = /^([^'"=]+?)\s*([-+*/%&|^]|<<|>>)?(?<![<>!](?<!<<|>>))=(?!=)\s*(.+)$/s;

export function set(dialog: Dialog, args: string): void {
  const { session } = dialog;
  const text = args.replace(/^var(iable)?\s+/, '').replace(/^\{\s*int\s*\}\s*([^=]+?)\s*=/, '[$1] =');
  const [, target, operator, value] = ASSIGNMENT.exec(text) ?? [];
  if (!target && GDB_SETTINGS.test(text)) return;
  if (!target) throw new UserError("say what to set, as in 'set eax = 1' or 'set [total] = 0'");
  const pc = session.machine.pc(session.cpu);
  const done = session.assign(target, value, undefined, operator);
  tellOfFork(dialog, done);
  dialog.say(`Set ${done.reading} to ${done.text}.`);
  if (session.machine.pc(session.cpu) !== pc) showPosition(dialog);
  conclude(dialog);
}

/** The disk that is named, or else the first that is busy. */
function diskChoice(dialog: Dialog, args: string): [Choice, string] {
  const words = args.split(/\s+/).filter((word) => word && word !== 'disk');
  const fail = /^(fail|error)$/.test(words.at(-1) ?? '') && words.pop() !== undefined;
  const busy = Array.from({ length: MAX_DISKS }, (_, disk) => isBusy(dialog.session.machine, disk)).indexOf(
    true,
  );
  const disk = words.length > 0 ? unitIn(words.join(' '), 'disk', MAX_DISKS) : Math.max(0, busy);
  return [
    { kind: 'disk', disk, fail },
    words.length > 0 ? `disk ${disk} has no request under way` : 'no disk has a request under way',
  ];
}

const SOURCES = EVENT_SOURCES.flatMap((source) =>
  source.fire ? [{ name: source.fire.word, source, ...source.fire }] : [],
);
const SOURCE_NAMES = SOURCES.map(({ name }) => name);

function eventChoice(dialog: Dialog, args: string): [Choice, refusal: string] {
  const names = `${SOURCE_NAMES.slice(0, -1).join(', ')} or ${SOURCE_NAMES.at(-1)}`;
  const [word, rest] = splitWord(required(args, `what to fire: ${names}`));
  const { name, source, idle } = pick(SOURCES, word, 'device', `fire ${names}`);
  if (name === 'disk') return diskChoice(dialog, rest);
  const unit = source.perCpu ? cpuIn(dialog.session, rest) : unitIn(rest || '0', name, source.units);
  return [source.event(unit), idle(unit)];
}

function keysIn(text: string): number[] {
  if (/^eof$/i.test(text)) return [END_OF_INPUT];
  if (!/^"(?:\\.|[^"\\])*"$/.test(text)) return text ? [...new TextEncoder().encode(`${text}\n`)] : [];
  return [...stringBytes(tokenize(text)[0])];
}

function type(dialog: Dialog, args: string): void {
  const [, terminal = '0', text] = /^(?:(?:terminal\s+)?([01])\s+)?(.*)$/s.exec(args) as RegExpExecArray;
  const done = dialog.session.type(keysIn(text), Number(terminal));
  const { arrived, waiting } = done;
  const now = arrived === END_OF_INPUT ? 'is at the end of its input' : 'has the first key';
  const later = waiting > 0 ? `; ${waiting} more will arrive as the machine runs` : '';
  tellOfFork(dialog, done);
  dialog.say(`Terminal ${terminal} ${arrived === undefined ? 'still holds a key' : now}${later}.`);
  conclude(dialog);
}

function drain(dialog: Dialog, args: string): Work {
  const { machine } = dialog.session;
  if (!machine.tso) throw new UserError('there are no store buffers; start with --model tso');
  const [which, limit] = splitWord(args.replace(/^cpu\s*/, ''));
  const most = limit ? countIn(dialog.session, limit) : Infinity;
  const cpus = cpusIn(dialog.session, which);
  const choices = cpus.flatMap((cpu) =>
    Array.from(
      { length: Math.min(most, bufferedCount(machine, cpu)) },
      (): Choice => ({ kind: 'drain', cpu }),
    ),
  );
  return cause(
    dialog,
    choices,
    cpus.length > 1 ? 'the store buffers are empty' : `the store buffer of CPU ${cpus[0]} is empty`,
  );
}

export const changing: Topic = {
  name: 'changing',
  commands: [
    {
      name: 'set',
      usage: '[var] TARGET = VALUE',
      summary: 'Change a register, memory, or a variable of C.',
      examples: [
        ['set $eax = 1', "the selected CPU's; also cpu1.eax, al, pc, flags"],
        ['set [total] = 0', 'a dword; also byte [text], or set var total = 0'],
        ['set box->owners += 1', 'in C'],
      ],
      run: set,
    },
    {
      name: 'interrupt',
      aliases: ['raise', 'irq'],
      usage: '[VECTOR] [cpu N]',
      summary: "Make an interrupt pending on a CPU: the timer's, unless another is named.",
      examples: [['interrupt ipi cpu 1', 'also: timer, alarm, disk N, terminal N, output N, or 16 to 31']],
      words: INTERRUPT_NAMES,
      *run(dialog, args) {
        const [, which, cpuText = ''] = /^(.*?)\s*(?:\b(?:on\s+)?cpu\s*(\S+))?$/s.exec(
          args,
        ) as RegExpExecArray;
        const [vector] = vectorsIn(dialog.session.scope, which || 'timer');
        const cpu = cpuIn(dialog.session, cpuText);
        if (!isInterrupt(vector)) throw new UserError(`vector ${vector} is no interrupt; those are 16 to 31`);
        yield* cause(dialog, [{ kind: 'interrupt', cpu, vector }]);
      },
    },
    {
      name: 'fire',
      usage: 'timer [CPU] | alarm | disk [N] [fail] | terminal [N]',
      summary: 'Make an armed timer expire, or a device finish what it is doing, now.',
      words: SOURCE_NAMES,
      run(dialog, args) {
        const [choice, refusal] = eventChoice(dialog, args);
        return cause(dialog, [choice], refusal);
      },
    },
    {
      name: 'disk',
      aliases: ['complete'],
      usage: '[N] [fail]',
      summary: "Complete a disk's request now, with an error if 'fail' is given.",
      words: ['fail'],
      run(dialog, args) {
        const [choice, refusal] = diskChoice(dialog, args);
        return cause(dialog, [choice], refusal);
      },
    },
    {
      name: 'type',
      usage: '[TERMINAL] TEXT | "TEXT" | eof',
      summary: 'Type into a terminal: a whole line, just the quoted keys, or the end of input.',
      details:
        "The first key arrives now, and the others as the whole machine runs. 'type' alone makes the next arrive now.",
      examples: [
        ['type ls', 'l, s and a newline, at terminal 0'],
        ['type 1 "y"', 'one key, at terminal 1'],
      ],
      words: ['eof'],
      run: type,
    },
    {
      name: 'drain',
      usage: '[CPU [N] | all]',
      summary: "Under TSO, let a CPU's buffered stores reach memory: the oldest N, or all.",
      words: ['all'],
      run: drain,
    },
    {
      name: 'choose',
      usage: 'VALUE',
      summary: "Run the selected CPU's choose instruction, and make it give this value.",
      run(dialog, args) {
        const { machine, cpu } = dialog.session;
        const value = evaluate(dialog.session.scope, required(args, 'which value'));
        const total = machine.alternatives(cpu);
        const refusal = total ? `it chooses among 0 to ${total - 1}` : `CPU ${cpu} is not at a 'choose'`;
        tellOfFork(dialog, dialog.session.cause([{ kind: 'choose', cpu, value }], refusal));
        announce(dialog, dialog.session.position());
      },
    },
  ],
};
