// Follows each of the program's routines from its entry, to warn of a forgotten `pop`, `push` or `ret`.

import { Op } from '../../isa/instructions';
import { Reg } from '../../isa/registers';
import type { Assembly } from '../assembly';
import type { Label } from '../model';
import { type Flow, isRegister, type Placed, targetOf, writtenRegisters } from './flow';

/** The bytes pushed since the entry. It is `mixed` where paths with different counts have just met. */
type Depth = number | 'mixed' | 'unknown';

/** How far the instruction lowers `esp`, if that can be told. */
function bytesPushed(flow: Flow, instruction: Placed): number | undefined {
  const { op, operands } = instruction;
  if (op === Op.Call) return flow.effectOf(instruction).returns === 'oddly' ? undefined : 0;
  if ((op === Op.Sub || op === Op.Add) && isRegister(operands[0], Reg.Esp) && operands[1].kind === 'constant')
    return op === Op.Sub ? operands[1].value : -operands[1].value;
  if (writtenRegisters(instruction) & (1 << Reg.Esp)) return undefined;
  if (op === Op.Push || op === Op.Pushf) return 4;
  return op === Op.Pop || op === Op.Popf ? -4 : 0;
}

function depthAfter(before: Depth, pushed: number | undefined): Depth {
  if (pushed === 0) return before;
  return pushed !== undefined && typeof before === 'number' ? before + pushed : 'unknown';
}

function merged(known: Depth | undefined, depth: Depth): Depth {
  if (known === undefined || known === depth) return depth;
  return known === 'unknown' || depth === 'unknown' ? 'unknown' : 'mixed';
}

/** What is called, and every proc but those that are only jumped or fallen into, maybe with something pushed. */
function entriesOf(flow: Flow, own: ReadonlySet<Placed>): Placed[] {
  const called = new Set<number | undefined>();
  const entered = new Set<Placed>();
  const firsts = new Map<Label, Placed>();
  for (const instruction of own) {
    const { op, site } = instruction;
    if (op === Op.Call) called.add(targetOf(instruction));
    if (site.proc && !firsts.has(site.proc.label)) firsts.set(site.proc.label, instruction);
    for (const next of flow.successors(instruction)) if (next.site.proc !== site.proc) entered.add(next);
  }
  const procs = [...firsts.values()].filter((first) => !entered.has(first));
  return [...procs, ...[...own].filter(({ address }) => called.has(address))];
}

/** Before each instruction that can be reached. */
function depthsOf(flow: Flow, own: ReadonlySet<Placed>): Map<Placed, Depth> {
  const work = entriesOf(flow, own);
  const depths = new Map<Placed, Depth>(work.map((entry) => [entry, 0]));
  for (let instruction = work.pop(); instruction; instruction = work.pop()) {
    const after = depthAfter(depths.get(instruction) as Depth, bytesPushed(flow, instruction));
    for (const next of flow.successors(instruction)) {
      const depth = merged(depths.get(next), after);
      if (!own.has(next) || depth === depths.get(next)) continue;
      depths.set(next, depth);
      work.push(next);
    }
  }
  return depths;
}

function checkReturn({ report }: Assembly, { op, head }: Placed, depth: Depth): void {
  const name = `'${head.image}'`;
  // An `iret` may be given a whole frame, or be reached from a call.
  if (depth === 0 || depth === 'unknown' || (op === Op.Iret && depth !== 4 && depth !== 8)) return;
  if (depth === 'mixed')
    report.warn(`the paths to this ${name} differ in what they have pushed`, head, "does one skip a 'pop'?");
  else if (depth > 0) report.warn(`${name} with ${depth} bytes still pushed`, head, "is a 'pop' missing?");
  else
    report.warn(`${name} after popping ${-depth} bytes more than was pushed`, head, "is a 'push' missing?");
}

function checkEnd({ names, report }: Assembly, flow: Flow, instruction: Placed): void {
  const { op, next, site, written } = instruction;
  const { word, end } = site.proc?.label ?? {};
  if (!word || !end) return;
  const limit = (end.section.start as number) + end.offset;
  // An `int` may be the system call that ends the process.
  const falls = next === limit && op !== Op.Int && flow.goesOn(instruction);
  const label = op !== Op.Call && targetOf(instruction) === limit ? names.find(written[0].first) : undefined;
  if (!falls && label?.word.site.proc !== site.proc) return;
  const following = flow.code.get(limit)?.site.proc?.label.word.image;
  const hint = `is a 'ret' or 'halt' missing?${following ? ` To go on there, write 'jmp ${following}'` : ''}`;
  const into = following ? ` into '${following}'` : '';
  report.warn(`proc '${word.image}' runs past its end${into}`, end.content.word, hint);
}

export function checkStacks(assembly: Assembly, flow: Flow, own: ReadonlySet<Placed>): void {
  const afterPush = new Set([...own].filter(({ op }) => op === Op.Push).map(({ next }) => next));
  depthsOf(flow, own).forEach((depth, instruction) => {
    const { op, address } = instruction;
    // `push` and then `ret` is a way to jump.
    if (op === Op.Iret || (op === Op.Ret && !afterPush.has(address)))
      checkReturn(assembly, instruction, depth);
    checkEnd(assembly, flow, instruction);
  });
}
