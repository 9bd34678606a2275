// From `target = value` to the choices that give a register or memory that value.

import { maskOf } from '../../isa/registers';
import { UserError } from '../../isa/user-error';
import { typeTable } from '../../language/c/types';
import { cpuState, FLAGS_REGISTER, PC_REGISTER } from '../../language/expression';
import { symbolTable } from '../../language/symbols';
import type { Choice } from '../../machine/choice';
import { Cpu } from '../../machine/layout';
import { unitIn } from '../words';
import { CPrinter } from './c-formats';
import { cExpression, cStores } from './c-values';
import { sizePrefix, strideOf, valueText } from './formats';
import { dataNamed, evaluate, operandAt } from './paths';
import type { Scope } from './scope';
import { storesOf } from './stores';

export interface Assignment {
  readonly choices: readonly Choice[];
  /** The expression that reads it back. */
  readonly reading: string;
  /** The value, as `print` shows it. */
  readonly text: string;
  /** What to say if the machine does not allow it. */
  readonly refusal: string;
}

/** With an `operator`, as in `total += 1`, a label means what it holds. */
export function assignment(scope: Scope, target: string, text: string, operator = ''): Assignment {
  const { machine, image } = scope;
  const formula = (reading: string): string => (operator ? `${reading} ${operator} (${text})` : text);
  const valueFor = (reading: string): number => evaluate(scope, formula(reading));
  const c = cExpression(scope, target);
  if (c) {
    // The cast makes it C even if it is a bare number, which may then have 64 bits.
    const source = formula(`(${target})`);
    const value =
      cExpression(scope, `(long long)(${source})`)?.scalar()(scope.view()) ?? BigInt(evaluate(scope, source));
    const choices = cStores(scope, c, target, value);
    const shown = new CPrinter(machine, scope.view()).number(c.type, typeTable(image).wrap(c.type)(value));
    return { choices, reading: target, text: shown, refusal: `cannot set ${target}: it is read-only` };
  }
  const name = target.replace(/^\$sp$/, 'esp');
  const state = symbolTable(image).lookup(name, scope.pc) ? undefined : cpuState(name);
  if (state) {
    if (state.cpu === undefined && !scope.isLive)
      throw new UserError(
        `only a CPU's own registers can be set; '${scope.pid === undefined ? 'frame 0' : `cpu ${scope.cpu}`}' selects them`,
      );
    const cpu = unitIn(String(state.cpu ?? scope.cpu), 'CPU', machine.cpus);
    const register = { [PC_REGISTER]: Cpu.Pc, [FLAGS_REGISTER]: Cpu.Flags }[state.register] ?? state.register;
    const value = valueFor(target);
    const { size, shift = 0 } = state;
    const mask = maskOf(size) << shift;
    const whole = (machine.register(cpu, register) & ~mask) | ((value << shift) & mask);
    const refusal = `CPU ${cpu} is not between two instructions, so its pc cannot be set`;
    return {
      choices: [{ kind: 'set-register', cpu, register, value: whole }],
      reading: target,
      text: valueText(machine, value),
      refusal,
    };
  }
  const data = dataNamed(scope, target);
  const place = data ?? operandAt(scope, target);
  if (!place) {
    evaluate(scope, target);
    throw new UserError(`cannot set '${target}': it is neither a register nor memory`);
  }
  const size = symbolTable(image).struct(place.type) ? 4 : strideOf(image, place.type);
  machine.read(place.address, size);
  const reading = data ? `${sizePrefix(size)}[${target}]` : target;
  const value = valueFor(reading);
  const refusal = `cannot set ${reading}: code is read-only`;
  return {
    choices: storesOf(place.address, size, BigInt(value)),
    reading,
    text: valueText(machine, value),
    refusal,
  };
}
