// Warnings that need the whole program: about its routines, and how they use a library's.

import { Use } from '../../isa/effects';
import type { Image } from '../../isa/image';
import { REGISTERS } from '../../isa/registers';
import type { Assembly } from '../assembly';
import { fullName } from '../definitions';
import type { Definition, Site, Word } from '../model';
import { inPackage, ownSite, placeOf } from '../source';
import { checkArguments } from './argument-checks';
import { does, Flow, isCall, isRegister, type Placed, pushes } from './flow';
import { checkStacks } from './stack-checks';

/** Those that a call may change, and that never hold its result. */
const SCRATCH_REGISTERS = ['ecx', 'r8d', 'r9d', 'r10d', 'r11d'];

const isProc = (definition: Definition | undefined): boolean =>
  definition?.kind === 'label' && definition.end !== undefined;

/** Where the instruction uses the register's value: an operand, or the mnemonic that implies it. */
function useOf(instruction: Placed, register: number): { first: Word; last: Word } | undefined {
  const { operands, written, head } = instruction;
  const { reads, addresses, uses } = does(instruction);
  if (!((reads | addresses) & (1 << register))) return undefined;
  const position = operands.findIndex((operand, i) =>
    operand.kind === 'memory'
      ? operand.base === register || operand.index === register
      : isRegister(operand, register) && uses[i] & Use.Read,
  );
  return written[position] ?? { first: head, last: head };
}

/** Looks, on every path from a call of the package's, for a use of a register that the call has overwritten. */
function checkScratchRegister(
  { report }: Assembly,
  flow: Flow,
  own: ReadonlySet<Placed>,
  calls: readonly Placed[],
  name: string,
): void {
  const register = REGISTERS.indexOf(name);
  const seen = new Set<Placed>();
  for (const call of calls) {
    const callee = flow.targetOf(call);
    if (!callee || own.has(callee) || !(flow.effectOf(call).changes & (1 << register))) continue;
    const work = flow.successors(call);
    for (let instruction = work.pop(); instruction; instruction = work.pop()) {
      if (seen.has(instruction) || !own.has(instruction)) continue;
      seen.add(instruction);
      const { flow: leads, writes } = does(instruction);
      const use = pushes(instruction) > 0 ? undefined : useOf(instruction, register);
      if (use && !inPackage(use.first.site)) {
        const { source, line } = ownSite(call.site) as Site;
        const hint = 'push it round the call, or use ebx, esi, edi, ebp or r12d to r15d, which calls keep';
        const message = `${name} is used after the call at ${source.input.name}:${line}, which changes it`;
        report.warn(message, use.first, hint, use.last);
      } else if (leads !== 'call' && leads !== 'trap' && !(writes & (1 << register)))
        work.push(...flow.successors(instruction));
    }
  }
}

/** With a `wait:` of its own, a program's `call wait` is not the library's. */
function checkHiddenRoutine({ names, report }: Assembly, { written }: Placed): void {
  if (written[0].tree.kind !== 'name') return;
  const word = written[0].first;
  const [found, exported] = [names.find(word), names.exported(word.image)];
  if (found?.kind !== 'label' || isProc(found) || !exported || !isProc(exported)) return;
  // A label on code outside any proc is as likely a routine of the program's own.
  if (found.item?.section.kind === 'code' && !found.word.site.proc) return;
  const message = `this '${word.image}' is the label at ${placeOf(found.word)}, not the routine of scope '${exported.scope.name}'`;
  report.warn(message, word, `rename the label, or write 'call ${fullName(exported)}'`);
}

function checkUserCall({ layout, report }: Assembly, instruction: Placed, flow: Flow): void {
  const userStart = layout.userCode.start as number;
  if (instruction.address < userStart) return;
  const callee = flow.targetOf(instruction);
  if (!callee || callee.address >= userStart) return;
  const { first, last } = instruction.written[0];
  const hint = "in user mode that is a fault: make a system call, or move the routine below '.user'";
  report.warn(`user code cannot enter '${first.image}', which is kernel code`, first, hint, last);
}

/** On x86 `sti` waits for the next instruction. Here it does so only for `hlt`. */
function checkIdleLoop({ report, code }: Assembly, { head, next }: Placed): void {
  const wait = /^sti$/i.test(head.image) ? code.get(next) : undefined;
  if (!wait || wait.x86 || !/^wfi$/i.test(wait.head.image)) return;
  const hint =
    "write 'hlt' after 'sti' as on x86, or put 'wfi' first, since it also wakes for a masked interrupt";
  report.warn("an interrupt can come between 'sti' and 'wfi', which then waits for another", wait.head, hint);
}

/** A program's `_start` takes the place of a library's, which then never sets the library up. */
function checkStart({ names, report }: Assembly, own: ReadonlySet<Placed>): void {
  const [start, replaced] = [names.program.symbols.get('_start'), names.exported('_start')];
  if (!start || !replaced) return;
  for (const { written } of own) if (written.some(({ first }) => names.find(first) === replaced)) return;
  const hint = `remove it, or end it with 'jmp ${fullName(replaced)}'`;
  report.warn(
    `with this '_start', scope '${replaced.scope.name}' never starts, nor runs 'main'`,
    start.word,
    hint,
  );
}

/** Only for a program with no errors. The package's own code is taken on trust. */
export function checkProgram(assembly: Assembly, image: Image): void {
  const flow = new Flow(assembly.code);
  const written = [...assembly.code.values()].filter(({ site }) => ownSite(site));
  const own = new Set(written);
  const calls = written.filter(isCall);
  checkStacks(assembly, flow, own);
  checkStart(assembly, own);
  checkArguments(assembly, image, flow, own);
  for (const name of SCRATCH_REGISTERS) checkScratchRegister(assembly, flow, own, calls, name);
  for (const instruction of written) {
    if (isCall(instruction)) checkHiddenRoutine(assembly, instruction);
    checkUserCall(assembly, instruction, flow);
    checkIdleLoop(assembly, instruction);
  }
}
