// Commands that change the machine by hand. Each change is a step of the run, so it is recorded and can be undone.

import { UserError } from '../../../isa/user-error';
import { tokenize } from '../../../language/lexer';
import { stringBytes } from '../../../language/literals';
import { type Choice, END_OF_INPUT } from '../../../machine/choice';
import { MAX_DISKS, TERMINAL_COUNT } from '../../../machine/config';
import { isBusy } from '../../../machine/devices/disk';
import { keysReceived, viewTerminal } from '../../../machine/devices/terminal';
import { isInterrupt } from '../../../machine/ending';
import { Cpu } from '../../../machine/layout';
import { bufferedCount } from '../../../machine/memory/store-buffer';
import type { Work } from '../../history/history';
import { showSteps } from '../../motion/trace';
import type { Session } from '../../session';
import { evaluate } from '../../values';
import { assignment, splitAssignment } from '../assignment';
import { countIn, cpuIn, cpusIn, pick, required, splitWord, type Topic, unitIn } from '../command';
import { valueText } from '../formats';
import { tellOfFork } from '../moving';
import { showDisplays } from '../printing';
import { announce, showFinding, showPosition } from '../scene';
import { INTERRUPT_NAMES, vectorsIn } from '../vectors';

/** Settings that scripts written for gdb start with, and that mean nothing here. */
const GDB_SETTINGS =
  /^(pagination|confirm|height|width|disassembly-flavor|scheduler-locking|print|verbose|style)\s+\w[\w ]*$/;

function checkNotOver({ history }: Session): void {
  if (history.verdict)
    throw new UserError("the run has ended; go back first, with 'reverse-step' or 'backward'");
}

/** Takes the choices, or if the machine does not allow the first, says `refusal`. */
function change(session: Session, choices: readonly Choice[], refusal: string): void {
  const { history, machine } = session;
  checkNotOver(session);
  if (choices.length === 0 || !machine.allows(choices[0])) throw new UserError(refusal);
  const { forgotten } = history;
  session.earlier = session.records();
  for (const choice of choices) if (!history.verdict) history.takeByHand(choice);
  tellOfFork(session, forgotten);
}

function conclude(session: Session): void {
  const { verdict } = session.history;
  if (verdict) showFinding(session, verdict);
  showDisplays(session);
}

function* cause(session: Session, choices: readonly Choice[], refusal: string): Work {
  const { history } = session;
  const { step } = history;
  change(session, choices, refusal);
  yield* showSteps(session, step, history.step);
  conclude(session);
}

export function set(session: Session, args: string): void {
  const text = args.replace(/^var(iable)?\s+/, '').replace(/^\{\s*int\s*\}\s*([^=]+?)\s*=/, '[$1] =');
  const parts = splitAssignment(text);
  if (!parts && GDB_SETTINGS.test(text)) return;
  if (!parts) throw new UserError("say what to set, as in 'set eax = 1' or 'set [total] = 0'");
  const [target] = parts;
  // A label alone is an address, but `set total += 1` can only mean what it holds.
  const [, reading] = assignment(session, target, 0);
  const value = evaluate(session, splitAssignment(reading + text.slice(target.length))?.[1] ?? parts[1]);
  const [choice, , refusal] = assignment(session, target, value);
  change(session, [choice], refusal);
  session.say(`Set ${reading} to ${valueText(session.machine, value)}.`);
  if (choice.kind === 'set-register' && choice.register === Cpu.Pc) showPosition(session);
  conclude(session);
}

/** The disk that is named, or else the first that is busy. */
function diskChoice(session: Session, args: string): [Choice, string] {
  const words = args.split(/\s+/).filter((word) => word && word !== 'disk');
  const fail = /^(fail|error)$/.test(words.at(-1) ?? '') && words.pop() !== undefined;
  const busy = Array.from({ length: MAX_DISKS }, (_, disk) => isBusy(session.machine, disk)).indexOf(true);
  const disk = words.length > 0 ? unitIn(words.join(' '), 'disk', MAX_DISKS) : Math.max(0, busy);
  return [
    { kind: 'disk', disk, fail },
    words.length > 0 ? `disk ${disk} has no request under way` : 'no disk has a request under way',
  ];
}

const SOURCES = [{ name: 'timer' }, { name: 'alarm' }, { name: 'disk' }, { name: 'terminal' }];

function eventChoice(session: Session, args: string): [Choice, refusal: string] {
  const [word, rest] = splitWord(required(args, 'what to fire: timer, alarm, disk or terminal'));
  const { name } = pick(SOURCES, word, 'device', 'fire timer, alarm, disk or terminal');
  if (name === 'disk') return diskChoice(session, rest);
  if (name === 'alarm')
    return [{ kind: 'alarm' }, "the alarm is not armed; 'interrupt alarm' raises its interrupt anyway"];
  if (name === 'terminal') {
    const terminal = unitIn(rest || '0', 'terminal', TERMINAL_COUNT);
    return [{ kind: 'transmit', terminal }, `terminal ${terminal} has no output under way`];
  }
  const cpu = cpuIn(session, rest);
  return [
    { kind: 'timer', cpu },
    `the timer of CPU ${cpu} is not armed; 'interrupt timer' raises its interrupt anyway`,
  ];
}

function keysIn(text: string): number[] {
  if (/^eof$/i.test(text)) return [END_OF_INPUT];
  if (!/^"(?:\\.|[^"\\])*"$/.test(text)) return text ? [...new TextEncoder().encode(`${text}\n`)] : [];
  return [...stringBytes(tokenize(text)[0])];
}

function type(session: Session, args: string): void {
  const { history, machine } = session;
  const [, unit = '0', text] = /^(?:(?:terminal\s+)?([01])\s+)?(.*)$/s.exec(args) as RegExpExecArray;
  const terminal = Number(unit);
  checkNotOver(session);
  const waiting = history.keys.waiting(history.step, terminal, keysReceived(machine, terminal));
  const typed = keysIn(text);
  if (viewTerminal(machine, terminal).atEnd || (typed.length > 0 && waiting.includes(END_OF_INPUT)))
    throw new UserError(`the input of terminal ${terminal} has ended`);
  const keys = [...waiting, ...typed];
  required(keys.join(), `what to type, as in 'type ls' or 'type "y"'`);
  const first: Choice = { kind: 'key', terminal, byte: keys[0] };
  const arrives = machine.allows(first);
  if (arrives) change(session, [first], '');
  history.fork();
  history.keys.set(history.step, terminal, keysReceived(machine, terminal), arrives ? keys.slice(1) : keys);
  const left = keys.length - Number(arrives);
  const now = !arrives
    ? 'still holds a key'
    : keys[0] === END_OF_INPUT
      ? 'is at the end of its input'
      : 'has the first key';
  session.say(
    `Terminal ${terminal} ${now}${left > 0 ? `; ${left} more will arrive as the machine runs` : ''}.`,
  );
  conclude(session);
}

function drain(session: Session, args: string): Work {
  const { machine } = session;
  if (!machine.tso) throw new UserError('there are no store buffers; start with --model tso');
  const [which, limit] = splitWord(args.replace(/^cpu\s*/, ''));
  const most = limit ? countIn(session, limit) : Infinity;
  const cpus = cpusIn(session, which);
  const choices = cpus.flatMap((cpu) =>
    Array.from(
      { length: Math.min(most, bufferedCount(machine, cpu)) },
      (): Choice => ({ kind: 'drain', cpu }),
    ),
  );
  return cause(
    session,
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
      summary: 'Change a register or memory.',
      examples: [
        ['set $eax = 1', "the selected CPU's; also cpu1.eax, al, pc, flags"],
        ['set [total] = 0', 'a dword; also byte [text], or set var total = 0'],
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
      *run(session, args) {
        const [, which, cpuText = ''] = /^(.*?)\s*(?:\b(?:on\s+)?cpu\s*(\S+))?$/s.exec(
          args,
        ) as RegExpExecArray;
        const [vector] = vectorsIn(session, which || 'timer');
        const cpu = cpuIn(session, cpuText);
        if (!isInterrupt(vector)) throw new UserError(`vector ${vector} is no interrupt; those are 16 to 31`);
        yield* cause(session, [{ kind: 'interrupt', cpu, vector }], '');
      },
    },
    {
      name: 'fire',
      usage: 'timer [CPU] | alarm | disk [N] [fail] | terminal [N]',
      summary: 'Make an armed timer expire, or a device finish what it is doing, now.',
      words: SOURCES.map(({ name }) => name),
      run(session, args) {
        const [choice, refusal] = eventChoice(session, args);
        return cause(session, [choice], refusal);
      },
    },
    {
      name: 'disk',
      aliases: ['complete'],
      usage: '[N] [fail]',
      summary: "Complete a disk's request now, with an error if 'fail' is given.",
      words: ['fail'],
      run(session, args) {
        const [choice, refusal] = diskChoice(session, args);
        return cause(session, [choice], refusal);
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
      run(session, args) {
        const { machine, cpu } = session;
        const value = evaluate(session, required(args, 'which value'));
        const total = machine.alternatives(cpu);
        const refusal = total ? `it chooses among 0 to ${total - 1}` : `CPU ${cpu} is not at a 'choose'`;
        change(session, [{ kind: 'choose', cpu, value }], refusal);
        announce(session, { reached: true });
      },
    },
  ],
};
