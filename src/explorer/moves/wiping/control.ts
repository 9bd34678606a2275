// Where control can go from each instruction. For a `ret`, and a jump or call through a pointer, that is a guess.

import { symbolTable } from '../../../language/symbols';
import type { Program } from '../../../machine/program';
import { contentsOf } from '../../../machine/state';

/** All by ordinal. */
export interface Paths {
  /** Whether the next instruction can follow, at once or when a call has come back. */
  readonly goesOn: readonly boolean[];
  /** Where it jumps, or what it calls. */
  readonly targets: readonly (readonly number[])[];
  /** For a `ret`: what comes after the calls of every routine that it belongs to. */
  readonly returns: readonly (readonly number[])[];
}

/** The instructions whose addresses the program holds, in its code or in its data. */
function pointedAt(program: Program): Set<number> {
  const { instructions, image } = program;
  const found = new Set<number>();
  const note = (value: number): void => {
    if (value !== 0) found.add(program.ordinalAt(value));
  };
  for (const each of instructions)
    if (each && !each.effects.target) for (const { value } of each.args) note(value);
  for (const { bytes } of contentsOf(image).filter(({ start }) => start >= image.data.start)) {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    for (let at = 0; at + 4 <= bytes.length; at += 4) note(view.getInt32(at, true));
  }
  found.delete(-1);
  return found;
}

function findPaths(program: Program): Paths {
  const { instructions, image } = program;
  const symbols = symbolTable(image);
  const flows = instructions.map((each) => each?.effects.flow);
  const procAt = (at: number): number | undefined => symbols.procAt(instructions[at]?.address ?? 0)?.value;
  const goesOn = instructions.map((each) => each?.effects.goesOn === true);
  const targets = instructions.map((each) => {
    const at = program.ordinalAt(each?.effects.target ?? 0);
    return at < 0 ? [] : [at];
  });
  /** For each instruction: the latest body that it was found in. */
  const inBody: number[][] = new Array(instructions.length);
  const bodyOf = (entry: number): number[] => {
    const body: number[] = [];
    const add = (at: number): void => {
      if (inBody[at] !== body) body.push(at);
      inBody[at] = body;
    };
    add(entry);
    for (let i = 0; i < body.length; i++) {
      if (goesOn[body[i]]) add(body[i] + 1);
      if (flows[body[i]] !== 'call') targets[body[i]].forEach(add);
    }
    return body;
  };

  // A pointer leads to a routine that is no handler, or for a jump also to a label of the same routine.
  const computed = [...instructions.keys()].filter(
    (at) => (flows[at] === 'call' || flows[at] === 'jump') && instructions[at]?.effects.target === undefined,
  );
  const pointed = computed.length > 0 ? [...pointedAt(program)] : [];
  const isEntry = (at: number): boolean =>
    (procAt(at) ?? instructions[at]?.address) === instructions[at]?.address;
  const routines = pointed.filter(
    (at) => isEntry(at) && !bodyOf(at).some((each) => flows[each] === 'resume'),
  );
  for (const at of computed) {
    const labels =
      flows[at] === 'jump' ? pointed.filter((each) => !isEntry(each) && procAt(each) === procAt(at)) : [];
    targets[at] = labels.length > 0 ? labels : routines;
  }

  const returns = instructions.map((): number[] => []);
  const returnsOf = new Map<number, number[]>();
  for (let at = 0; at < flows.length; at++) {
    if (flows[at] !== 'call') continue;
    for (const entry of targets[at]) {
      const found = returnsOf.get(entry) ?? bodyOf(entry).filter((each) => flows[each] === 'return');
      returnsOf.set(entry, found);
      for (const ret of found) if (returns[ret].at(-1) !== at + 1) returns[ret].push(at + 1);
    }
  }
  return { goesOn, targets, returns };
}

const known = new WeakMap<Program, Paths>();

export function pathsOf(program: Program): Paths {
  const paths = known.get(program) ?? findPaths(program);
  known.set(program, paths);
  return paths;
}
