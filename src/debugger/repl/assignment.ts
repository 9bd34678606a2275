// What `set` is given: a register or a place in memory, and its new value.

import { UserError } from '../../isa/user-error';
import { cpuState, FLAGS_REGISTER, PC_REGISTER } from '../../language/expression';
import { symbolTable } from '../../language/symbols';
import type { Choice } from '../../machine/choice';
import { Cpu } from '../../machine/layout';
import type { Session } from '../session';
import { dataNamed, evaluate, operandAt } from '../values';
import { cpuIn } from './command';

/** `target = value`, or undefined if the text is no assignment. */
export function splitAssignment(text: string): [target: string, value: string] | undefined {
  const [, target, operator, value] =
    /^([^'"=]*?)\s*([-+*/%&|^]|<<|>>)?(?<![<>!](?<!<<|>>))=(?!=)\s*(.+)$/s.exec(text) ?? [];
  return target ? [target, operator ? `${target} ${operator} (${value})` : value] : undefined;
}

/** The choice that gives the target a value, and the expression that reads it back. */
export function assignment(
  session: Session,
  target: string,
  value: number,
): [Choice, reading: string, refusal: string] {
  const { machine, image } = session;
  const name = target.replace(/^\$sp$/, 'esp');
  const state = symbolTable(image).lookup(name, session.pc) ? undefined : cpuState(name);
  if (state) {
    if (state.cpu === undefined && (session.frame > 0 || session.inspected !== undefined))
      throw new UserError(`only a CPU's own registers can be set; 'cpu ${session.cpu}' selects them`);
    const cpu = cpuIn(session, String(state.cpu ?? ''));
    const register =
      state.register === PC_REGISTER
        ? Cpu.Pc
        : state.register === FLAGS_REGISTER
          ? Cpu.Flags
          : state.register;
    const whole = state.size === 1 ? (machine.register(cpu, register) & ~0xff) | (value & 0xff) : value;
    return [
      { kind: 'set-register', cpu, register, value: whole },
      target,
      `CPU ${cpu} is not between two instructions, so its pc cannot be set`,
    ];
  }
  const data = dataNamed(session, target);
  const place = data ?? operandAt(session, target);
  if (!place) {
    evaluate(session, target);
    throw new UserError(`cannot set '${target}': it is neither a register nor memory`);
  }
  const size = place.type === 'byte' ? 1 : 4;
  machine.read(place.address, size);
  const reading = data ? `${size === 1 ? 'byte ' : ''}[${target}]` : target;
  return [
    { kind: 'set-memory', address: place.address, size, value },
    reading,
    `cannot set ${reading}: code is read-only`,
  ];
}
