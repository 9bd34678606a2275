import type { Assembly } from '../assembly';
import type { Label } from '../model';
import { does, type Flow, isCall, type Placed, pushes } from './flow';

/** The bytes pushed since the entry. It is `mixed` where paths with different counts have just met. */
type Depth = number | 'mixed' | 'unknown';

/** How far the instruction lowers `esp`, if that can be told. */
function bytesPushed(flow: Flow, instruction: Placed): number | undefined {
  if (isCall(instruction)) return flow.effectOf(instruction).returns === 'oddly' ? undefined : 0;
  return does(instruction).flow === 'trap' ? 0 : does(instruction).growth;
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
    const { site } = instruction;
    if (isCall(instruction)) called.add(does(instruction).target);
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

function checkReturn({ report }: Assembly, instruction: Placed, depth: Depth): void {
  const { head } = instruction;
  const name = `'${head.image}'`;
  // An `iret` may be given a whole frame, or be reached from a call.
  const framed = does(instruction).flow === 'resume' && depth !== 4 && depth !== 8;
  if (depth === 0 || depth === 'unknown' || framed) return;
  if (depth === 'mixed')
    report.warn(`the paths to this ${name} differ in what they have pushed`, head, "does one skip a 'pop'?");
  else if (depth > 0) report.warn(`${name} with ${depth} bytes still pushed`, head, "is a 'pop' missing?");
  else
    report.warn(`${name} after popping ${-depth} bytes more than was pushed`, head, "is a 'push' missing?");
}

function checkEnd({ names, report }: Assembly, flow: Flow, instruction: Placed): void {
  const { next, site, written } = instruction;
  const { flow: leads, target } = does(instruction);
  const { word, end } = site.proc?.label ?? {};
  if (!word || !end) return;
  const limit = (end.section.start as number) + end.offset;
  // An `int` may be the system call that ends the process.
  const falls = next === limit && leads !== 'trap' && flow.goesOn(instruction);
  const label = leads !== 'call' && target === limit ? names.find(written[0].first) : undefined;
  if (!falls && label?.word.site.proc !== site.proc) return;
  const following = flow.code.get(limit)?.site.proc?.label.word.image;
  const hint = `is a 'ret' or 'halt' missing?${following ? ` To go on there, write 'jmp ${following}'` : ''}`;
  const into = following ? ` into '${following}'` : '';
  report.warn(`proc '${word.image}' runs past its end${into}`, end.content.word, hint);
}

export function checkStacks(assembly: Assembly, flow: Flow, own: ReadonlySet<Placed>): void {
  const afterPush = new Set(
    [...own].filter((each) => pushes(each) > 0 && each.operands.length > 0).map(({ next }) => next),
  );
  depthsOf(flow, own).forEach((depth, instruction) => {
    const leads = does(instruction).flow;
    // `push` and then `ret` is a way to jump.
    if (leads === 'resume' || (leads === 'return' && !afterPush.has(instruction.address)))
      checkReturn(assembly, instruction, depth);
    checkEnd(assembly, flow, instruction);
  });
}
