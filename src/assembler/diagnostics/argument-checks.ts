// Warns when a routine of the package is given the address of the wrong thing, such as `sem_p` that of a plain `.dd`.
// Nothing declares what a routine takes: that shows in the fields by which it addresses its argument.

import { Use } from '../../isa/effects';
import type { Image, Struct } from '../../isa/image';
import { Reg } from '../../isa/registers';
import { symbolTable } from '../../language/symbols';
import type { Assembly } from '../assembly';
import { fullName } from '../definitions';
import type { Tree } from '../model';
import { does, type Flow, isCall, isRegister, type Placed } from './flow';

/** How many instructions of a routine are read to find its argument's first use. */
const LONGEST_OPENING = 48;

/** The struct of the first field that an address names. */
function structIn(assembly: Assembly, image: Image, tree: Tree): Struct | undefined {
  if (tree.kind === 'memory') return structIn(assembly, image, tree.address);
  if (tree.kind === 'binary')
    return structIn(assembly, image, tree.left) ?? structIn(assembly, image, tree.right);
  const field = assembly.evaluator.finalField(tree);
  return field && symbolTable(image).struct(fullName(field).replace(/\.[^.]*$/, ''));
}

/** The struct that the routine takes `eax` to point to, if its opening shows one. */
function expectedBy(assembly: Assembly, image: Image, flow: Flow, entry: Placed): Struct | undefined {
  // For each instruction reached, a bit for each register that still holds the argument.
  const reached = new Map([[entry, 1 << Reg.Eax]]);
  for (const [instruction, holders] of reached) {
    if (reached.size > LONGEST_OPENING) break;
    const { operands, written } = instruction;
    const holds = (register: number): boolean => (holders & (1 << register)) !== 0;
    const use = operands.findIndex((each) => each.kind === 'memory' && holds(each.base));
    const struct = use < 0 ? undefined : structIn(assembly, image, written[use].tree);
    if (struct) return struct;
    const copies = does(instruction).copies && operands[1].kind === 'register' && holds(operands[1].register);
    const changed = isCall(instruction) ? flow.effectOf(instruction).changes : does(instruction).writes;
    for (const next of flow.successors(instruction))
      if (!reached.has(next)) reached.set(next, copies ? holders | changed : holders & ~changed);
  }
  return undefined;
}

/** Whether it is a `lea`: it writes its first operand, and leaves untouched the memory of its second. */
function takesAddress(instruction: Placed): boolean {
  const [first, second] = does(instruction).uses;
  return first === Use.Write && second === Use.None && instruction.operands[1].kind === 'memory';
}

/** The address that a `mov` or a `lea` puts in `eax`, if it is a constant. */
function addressLoaded(instruction: Placed): number | undefined {
  const [to, from] = instruction.operands;
  if (!isRegister(to, Reg.Eax)) return undefined;
  if (from?.kind === 'constant') return does(instruction).copies ? from.value : undefined;
  const absolute = from?.kind === 'memory' && from.base === Reg.None && from.index === Reg.None;
  return absolute && takesAddress(instruction) ? from.displacement : undefined;
}

/** Whether a struct is the other, or has it at its start. */
function beginsWith(image: Image, struct: Struct | undefined, other: Struct): boolean {
  if (!struct || struct === other) return struct === other;
  return beginsWith(
    image,
    image.structs.find(({ name }) => name === struct.fields[0]?.type),
    other,
  );
}

/** The call that a load of `eax` leads straight to. */
function callAfter(flow: Flow, load: Placed): Placed | undefined {
  let instruction = flow.code.get(load.next);
  while (instruction && (does(instruction).copies || takesAddress(instruction))) {
    if (does(instruction).writes & (1 << Reg.Eax)) return undefined;
    instruction = flow.code.get(instruction.next);
  }
  return instruction && isCall(instruction) ? instruction : undefined;
}

export function checkArguments(assembly: Assembly, image: Image, flow: Flow, own: ReadonlySet<Placed>): void {
  for (const load of own) {
    const address = addressLoaded(load);
    if (address === undefined || address < image.data.start) continue;
    const call = callAfter(flow, load);
    const callee = call && flow.targetOf(call);
    if (!callee || own.has(callee)) continue;
    const symbols = symbolTable(image);
    const data = symbols.dataAt(address);
    const expected = data && data.value === address ? expectedBy(assembly, image, flow, callee) : undefined;
    if (!data || !expected) continue;
    const given = image.structs.find(({ name }) => name === data.type);
    if (given ? beginsWith(image, given, expected) : data.size >= expected.size) continue;
    const { first, last } = load.written[1];
    const nameOf = ({ name, alias }: Struct): string => `a struct '${alias ?? name}'`;
    const what = given ? nameOf(given) : `only ${data.size} bytes of plain data`;
    const message = `'${symbols.describe(callee.address)}' takes ${nameOf(expected)}, and '${symbols.shortName(data)}' is ${what}`;
    assembly.report.warn(message, first, 'declare it with the macro for its kind', last);
  }
}
