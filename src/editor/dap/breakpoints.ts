// The requests that set breakpoints. Each replaces one whole list of them.

import type { DebugProtocol } from '@vscode/debugprotocol';
import * as v from 'valibot';
import { baseName } from '../../debugger/points/locations';
import type { BreakpointSpec, BreakpointView, Focus } from '../../debugger/types';
import { tried, UserError } from '../../isa/user-error';
import { hex } from '../../text/words';
import { type Debuggee, natural, type Request, request } from './debuggee';
import { addressIn } from './memory';

export const EXCEPTION_FILTERS = [
  { filter: 'fault', label: 'Faults that a handler takes' },
  { filter: 'interrupt', label: 'Interrupts' },
  { filter: 'syscall', label: 'System calls' },
  { filter: 'switch', label: 'Context switches' },
];

const WATCHES = { write: 'watch', read: 'rwatch', readWrite: 'awatch' } as const;
const ACCESSES = ['write', 'read', 'readWrite'] as const;
const conditions = { condition: v.nullish(v.string()), hitCondition: v.nullish(v.string()) };

interface Wanted extends Pick<BreakpointSpec, 'kind' | 'at'> {
  readonly condition?: string | null;
  readonly hitCondition?: string | null;
  readonly focus?: Focus;
}

function add({ session }: Debuggee, { kind, at, condition, hitCondition, focus }: Wanted): BreakpointView {
  const [, beyond, times] = /^\s*(?:(>)|>=|==?)?\s*(\d+)\s*$/.exec(hitCondition || '1') ?? [];
  if (times === undefined) throw new UserError('a hit count is a number: the hit at which to start stopping');
  const ignore = Math.max(0, Number(times) - (beyond ? 0 : 1));
  return session.addBreakpoint({ kind, at, condition: condition ?? '', ignore }, focus);
}

/** Those that the list had before stay as they are, with their numbers and counts. */
function replace(debuggee: Debuggee, list: string, wanted: readonly Wanted[]): object {
  const { session } = debuggee;
  const before = debuggee.breakpoints.get(list) ?? new Map<string, number>();
  const after = new Map<string, number>();
  const breakpoints = wanted.map((each): DebugProtocol.Breakpoint => {
    const key = JSON.stringify(each);
    const kept = session.breakpoints().find(({ id }) => id === (after.get(key) ?? before.get(key)));
    const point = kept ?? tried(() => add(debuggee, each));
    if (point instanceof UserError) return { verified: false, message: point.message };
    after.set(key, point.id);
    const [place] = point.places;
    const where = place && {
      ...debuggee.location(place),
      column: undefined,
      instructionReference: hex(place.pc),
    };
    // A line of a macro stands where it is written, rather than where the macro is used.
    const line = /:(\d+)$/.exec(point.at)?.[1];
    const inC =
      session.image.sources[place?.file ?? -1]?.language === 'c' &&
      where?.source?.name === baseName(list.slice('file '.length));
    const written = list.startsWith('file ') &&
      !inC && {
        source: undefined,
        line: Number(line) - 1 + debuggee.firstLine,
      };
    return { id: point.id, verified: true, ...where, ...written };
  });
  session.removeBreakpoints([...before].flatMap(([key, id]) => (after.has(key) ? [] : id)));
  debuggee.breakpoints.set(list, after);
  return { breakpoints };
}

/** Its name says what is watched, and from which frame. */
function dataIn(dataId: string): Pick<Wanted, 'at' | 'focus'> {
  const [, at = dataId, cpu, pid, frame] = /^(.*) @(\d*):(\d*):(\d*)$/s.exec(dataId) ?? [];
  const [first, second, third] = [cpu, pid, frame].map((part) => (part ? Number(part) : undefined));
  return { at, focus: { cpu: first, pid: second, frame: third } };
}

export const BREAKPOINT_REQUESTS: Record<string, Request> = {
  setBreakpoints: request(
    {
      source: v.object({ path: v.optional(v.string()), sourceReference: v.optional(natural) }),
      breakpoints: v.optional(v.array(v.object({ line: natural, ...conditions }))),
      lines: v.optional(v.array(natural), []),
    },
    (debuggee, { source, lines, breakpoints = lines.map((line) => ({ line })) }) => {
      const name = debuggee.sourceFile(source)?.name;
      const absent = {
        verified: false,
        message: 'this file is no part of the program, or has changed since',
      };
      if (name === undefined) return { breakpoints: breakpoints.map(() => absent) };
      const wanted = breakpoints.map(
        ({ line, ...rest }): Wanted => ({
          kind: 'break',
          at: `${name}:${line + 1 - debuggee.firstLine}`,
          ...rest,
        }),
      );
      return replace(debuggee, `file ${name}`, wanted);
    },
  ),

  setFunctionBreakpoints: request(
    { breakpoints: v.array(v.object({ name: v.string(), ...conditions })) },
    (debuggee, { breakpoints }) => {
      const wanted = breakpoints.map(({ name, ...rest }): Wanted => ({ kind: 'break', at: name, ...rest }));
      return replace(debuggee, 'functions', wanted);
    },
  ),

  setInstructionBreakpoints: request(
    {
      breakpoints: v.array(
        v.object({ instructionReference: v.string(), offset: v.optional(v.number()), ...conditions }),
      ),
    },
    (debuggee, { breakpoints }) => {
      const wanted = breakpoints.map(
        ({ instructionReference, offset, ...rest }): Wanted => ({
          kind: 'break',
          at: `*${hex(addressIn(instructionReference, offset))}`,
          ...rest,
        }),
      );
      return replace(debuggee, 'instructions', wanted);
    },
  ),

  setExceptionBreakpoints: request({ filters: v.array(v.string()) }, (debuggee, { filters }) => {
    const wanted = filters.map((at): Wanted => ({ kind: 'catch', at }));
    return replace(debuggee, 'events', wanted);
  }),

  dataBreakpointInfo: request(
    { name: v.string(), variablesReference: v.optional(natural), frameId: v.optional(natural) },
    (debuggee, { name, variablesReference, frameId }) => {
      const container = variablesReference ? debuggee.container(variablesReference) : undefined;
      const focus = container?.focus ?? debuggee.frame(frameId);
      const item = container
        ? container.items().find((each) => each.name === name)
        : tried(() => debuggee.session.value(name, focus));
      if (item instanceof UserError || !item?.expression)
        return {
          dataId: null,
          description: item instanceof UserError ? item.message : `'${name}' cannot be watched`,
        };
      return {
        dataId: `${item.expression} @${[focus.cpu, focus.pid, focus.frame].join(':')}`,
        description: item.expression,
        accessTypes: item.address === undefined ? ['write'] : ACCESSES,
      };
    },
  ),

  setDataBreakpoints: request(
    {
      breakpoints: v.array(
        v.object({
          dataId: v.string(),
          accessType: v.optional(v.picklist(ACCESSES), 'write'),
          ...conditions,
        }),
      ),
    },
    (debuggee, { breakpoints }) => {
      const wanted = breakpoints.map(
        ({ dataId, accessType, ...rest }): Wanted => ({
          kind: WATCHES[accessType],
          ...dataIn(dataId),
          ...rest,
        }),
      );
      return replace(debuggee, 'data', wanted);
    },
  ),
};
