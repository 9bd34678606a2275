// Single steps, as the lanes and the story of a failure show them.

import type { Image } from '../../isa/image';
import { symbolTable } from '../../language/symbols';
import type { Machine } from '../../machine/machine';
import { describeStep, type Effect, type StepRecord } from '../steps';

/** The step's accesses to memory other than a stack. */
export function sharedAccesses(
  machine: Machine,
  { effects }: StepRecord,
): Extract<Effect, { kind: 'access' }>[] {
  return effects
    .filter((effect) => effect.kind === 'access')
    .filter(({ address }) => !isStack(machine, address));
}

/** Every `.space` could be a stack, so of those only what is plainly one counts: it has a guard below it. */
function isStack({ stacks, image }: Machine, address: number): boolean {
  const { stack } = stacks.rangeAt(address);
  if (!stack || address >= stack.end) return false;
  return stacks.ofCpu.includes(stack) || symbolTable(image).dataAt(address)?.value !== stack.start;
}

/** The statement, and with it what it did. */
export function stepText(image: Image, record: StepRecord): { statement: string; text: string } {
  const [, statement, effects] = describeStep(image, record);
  return { statement, text: effects ? `${statement}   → ${effects}` : statement };
}
