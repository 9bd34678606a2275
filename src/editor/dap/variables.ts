// The requests that look at a stopped machine: stacks, scopes, variables and expressions, and changing a value.

import type { DebugProtocol } from '@vscode/debugprotocol';
import * as v from 'valibot';
import type { Session } from '../../debugger/session';
import type { Actor, CpuView, Focus } from '../../debugger/types';
import { FLAG_BITS } from '../../debugger/views/cpus';
import { UserError } from '../../isa/user-error';
import { vectorName } from '../../machine/devices/list';
import { hex } from '../../text/words';
import { type Container, type Debuggee, type Item, natural, type Request, request } from './debuggee';

function registerItems({ cpu, registers }: CpuView): Item[] {
  return registers.map(({ name, text, value }) => ({
    name,
    text,
    number: value,
    expression: `cpu${cpu}.${name}`,
  }));
}

function flagItems(session: Session, { cpu, flags }: CpuView): Item[] {
  const word = `cpu${cpu}.flags`;
  return flags.map(({ name, set }) => ({
    name,
    text: String(Number(set)),
    set: (value) =>
      session.assign(
        word,
        `(${value}) ? ${word} | ${FLAG_BITS.get(name)} : ${word} & ~${FLAG_BITS.get(name)}`,
      ),
  }));
}

function lockItems(session: Session): Item[] {
  const names = (actors: readonly Actor[]): string => actors.map(({ name }) => name).join(', ');
  return session
    .locks()
    .filter(({ minor }) => !minor)
    .map(({ name, address, kind, value, holders, waiters }) => {
      const state =
        kind === 'semaphore' ? `value ${value}` : holders.length > 0 ? `held by ${names(holders)}` : 'free';
      return {
        name,
        address,
        type: kind,
        text: state + (waiters.length > 0 ? `; wanted by ${names(waiters)}` : ''),
      };
    });
}

function bufferItems(session: Session): Item[] {
  return session.cpus().map(({ cpu, buffer }) => ({
    name: `CPU ${cpu}`,
    text: buffer.map(({ name, value }) => `[${name}] <- ${value}`).join(', ') || 'empty',
    inside: buffer.map(({ name, value, address }, i) => ({
      name: `${i + 1}. ${name}`,
      text: String(value),
      address,
    })),
  }));
}

/** The headings of the Variables view, each with what lies under it. */
function scopesAt(session: Session, focus: Focus): [name: string, items: () => readonly Item[]][] {
  const cpu = (): CpuView => session.cpus()[focus.cpu ?? 0];
  const saved = (): Item[] =>
    ['$pc', '$esp'].map((name) => ({ ...session.value(name, focus), name: name.slice(1) }));
  const scopes = {
    Locals: session.scopeAt(focus).calls.length > 0 && (() => session.locals(focus)),
    Registers: focus.pid === undefined ? () => registerItems(cpu()) : saved,
    Flags: focus.pid === undefined && (() => flagItems(session, cpu())),
    Variables: () => session.globals(focus),
    Locks: () => lockItems(session),
    'Store buffers': session.machine.tso && (() => bufferItems(session)),
  };
  return Object.entries(scopes).flatMap(([name, items]) => (items ? [[name, items]] : []));
}

function listing(focus: Focus, items: () => readonly Item[]): Container {
  return { focus, items: (first = 0, most = Infinity) => items().slice(first, first + most) };
}

/** More members than this are offered a page at a time. */
const PAGE = 100;

function variableOf({ session, containers }: Debuggee, focus: Focus, item: Item): DebugProtocol.Variable {
  const { name, text, type, expression, members = 0, inside = [], address, number } = item;
  let container: Container | undefined;
  if (inside.length > 0) container = listing(focus, () => inside);
  else if (expression && members > 0)
    container = { focus, items: (first, most) => session.members(expression, focus, first, most) };
  const memory = address ?? number;
  return {
    ...{ name, type, value: text, evaluateName: expression },
    variablesReference: container ? containers.create(container) : 0,
    indexedVariables: members > PAGE ? members : undefined,
    memoryReference: memory === undefined ? undefined : hex(memory),
  };
}

/** The user may leave standing the name that follows an address, as in `0x2000 <total>`. */
function typedValue(value: string): string {
  return value.replace(/^(0x\w+) <.*>$/, '$1');
}

export const VARIABLE_REQUESTS: Record<string, Request> = {
  stackTrace: request(
    { threadId: natural, startFrame: v.optional(natural, 0), levels: v.optional(natural) },
    (debuggee, { threadId, startFrame, levels }) => {
      const thread = debuggee.thread(threadId);
      const frames = debuggee.session.frames(thread);
      // An editor shows the first frame that is not subtle.
      const home = debuggee.session.scopeAt(thread).frame;
      const stackFrames = frames.slice(startFrame, levels ? startFrame + levels : undefined).map(
        (frame, i): DebugProtocol.StackFrame => ({
          id: debuggee.frames.create({ ...thread, frame: startFrame + i }),
          name:
            frame.routine +
            (frame.vector === undefined ? '' : ` (stopped for the ${vectorName(frame.vector)})`),
          ...debuggee.location(frame),
          instructionPointerReference: hex(frame.pc),
          presentationHint: startFrame + i < home ? 'subtle' : 'normal',
        }),
      );
      return { stackFrames, totalFrames: frames.length };
    },
  ),

  scopes: request({ frameId: natural }, (debuggee, { frameId }) => {
    const focus = debuggee.frame(frameId);
    const scopes = scopesAt(debuggee.session, focus).map(
      ([name, items]): DebugProtocol.Scope => ({
        name,
        presentationHint: name === 'Registers' ? 'registers' : name === 'Locals' ? 'locals' : undefined,
        variablesReference: debuggee.containers.create(listing(focus, items)),
        expensive: false,
      }),
    );
    return { scopes };
  }),

  variables: request(
    {
      variablesReference: natural,
      start: v.optional(natural),
      count: v.optional(natural),
      filter: v.optional(v.string()),
    },
    (debuggee, { variablesReference, start, count, filter }) => {
      const { focus, items } = debuggee.container(variablesReference);
      // A client that pages asks for the named members apart, and a long array has none.
      const paged = filter === 'named' && items(PAGE, 1)[0]?.name.startsWith('[');
      return {
        variables: paged
          ? []
          : items(start, count || undefined).map((item) => variableOf(debuggee, focus, item)),
      };
    },
  ),

  setVariable: request(
    { variablesReference: natural, name: v.string(), value: v.string() },
    (debuggee, { variablesReference, name, value }) => {
      const { focus, items } = debuggee.container(variablesReference);
      const index = /^\[(\d+)\]$/.exec(name)?.[1];
      const find = (): Item | undefined =>
        (index ? items(Number(index), 1) : items()).find((each) => each.name === name);
      const item = find();
      if (item?.set) item.set(value);
      else if (item?.expression && item.number !== undefined)
        debuggee.session.assign(item.expression, typedValue(value), focus);
      else throw new UserError(`'${name}' cannot be set`);
      return variableOf(debuggee, focus, find() ?? item);
    },
  ),

  setExpression: request(
    { expression: v.string(), value: v.string(), frameId: v.optional(natural) },
    (debuggee, { expression, value, frameId }) => {
      const focus = debuggee.frame(frameId);
      debuggee.session.assign(expression, typedValue(value), focus);
      return variableOf(debuggee, focus, debuggee.session.value(expression, focus));
    },
  ),

  evaluate: request(
    { expression: v.string(), frameId: v.optional(natural) },
    (debuggee, { expression, frameId }) => {
      const focus = debuggee.frame(frameId);
      const { value, ...rest } = variableOf(
        debuggee,
        focus,
        debuggee.session.value(expression.trim(), focus),
      );
      return { ...rest, result: value };
    },
  ),

  completions: request({ text: v.string(), column: natural }, ({ repl, firstColumn }, { text, column }) => {
    const [names, word] = repl.complete(text.slice(0, column - firstColumn));
    return { targets: names.map((label) => ({ label, start: column - word.length, length: word.length })) };
  }),

  exceptionInfo: ({ session }) => {
    const { verdict = 'none', message, details = [] } = session.position().finding ?? {};
    return { exceptionId: verdict, description: [message, ...details].join('\n'), breakMode: 'always' };
  },
};
