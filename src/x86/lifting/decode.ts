// x86 machine code as plain values. iced-x86 does the decoding; the caller loads it, since that takes a while.

import type * as IcedModule from 'iced-x86';
import type { Operand, Size } from '../../isa/encoding';
import { specOf } from '../../isa/instructions';
import { Reg } from '../../isa/registers';
import { Fix, isRelative, isSlot, nameOf, type Relocation, type Section, startOf } from '../object';

export type Iced = typeof IcedModule;

/** An operand's use of a symbol. `memory` reads or writes there, and `value` only takes the address. */
export interface Reference extends Relocation {
  readonly use: 'branch' | 'memory' | 'value';
}

/** With a reference, the linker supplies the value or the displacement. */
export type X86Operand = Operand & { readonly reference?: Reference };

export interface X86Instruction {
  /** Offsets in its section. */
  readonly offset: number;
  readonly next: number;
  /** Intel's mnemonic. `invalid` is no instruction, and `ours` is one of ours, which `marked` names. */
  readonly name: string;
  readonly lock: boolean;
  readonly repeat?: 'rep' | 'repne';
  readonly operands: readonly X86Operand[];
  /** False if something in it has no counterpart here: a segment, a 16-bit address, a control register. */
  readonly expressible: boolean;
  readonly marked?: { readonly op: number; readonly variant: number };
}

/** x86 has no such opcode. An opcode of ours, a variant and a count follow, and then a `push` for each operand. */
const MARK = [0x0f, 0x04];
const MARK_BYTES = 5;
const MARK_LOCK = 0x80;
/** The prefix `cs`, before a `push` of the address of a string that is to be a text operand. */
const TEXT_PREFIX = 0x2e;

const STYLE = {
  hexPrefix: '0x',
  hexSuffix: '',
  uppercaseHex: false,
  spaceAfterOperandSeparator: true,
  showBranchSize: false,
};
const TELLTALE = 0x7e117a10;

const FLOATING = /^(FPU|CYRIX_FPU)/;
const VECTOR = /^(MMX|SSE|SSSE|AVX|FMA|F16C|D3NOW|AES|PCLMUL|SHA|FXSR|XSAVE)/;

/** The byte whose line is the instruction's. GNU as gives the bytes of a mark no line, but it does its operands. */
export const linedOffset = ({ offset, next, marked }: X86Instruction): number => (marked ? next - 1 : offset);

export class Decoder {
  private readonly decoder: IcedModule.Decoder;
  private readonly current: IcedModule.Instruction;
  private readonly relocations: Map<number, Relocation>;

  constructor(
    private readonly iced: Iced,
    private readonly section: Section,
  ) {
    this.decoder = new iced.Decoder(32, section.bytes, iced.DecoderOptions.None);
    this.current = new iced.Instruction();
    this.relocations = new Map(section.relocations.map((relocation) => [relocation.offset, relocation]));
  }

  /** Gives back the memory that it holds in WebAssembly. */
  free(): void {
    this.decoder.free();
    this.current.free();
  }

  isMarked(offset: number): boolean {
    return MARK.every((byte, i) => this.section.bytes[offset + i] === byte);
  }

  /** GNU as takes the operands of a marked instruction for instructions. Gives the mark if `offset` is at the first. */
  startAround(offset: number): number {
    const marks = [offset - MARK_BYTES, offset - MARK_BYTES - 1];
    return marks.find((at) => this.isMarked(at) && this.marked(at).next > offset) ?? offset;
  }

  at(offset: number): X86Instruction {
    return this.isMarked(offset) ? this.marked(offset) : this.plain(offset);
  }

  /** As NASM would write it. */
  textOf({ offset, operands, marked }: X86Instruction): string {
    if (marked) return specOf(marked.op)?.name ?? '';
    const formatter = new this.iced.Formatter(this.iced.FormatterSyntax.Nasm);
    Object.assign(formatter, STYLE);
    // The formatter knows no symbols, so it is given a telltale number for each.
    const x86 = this.seek(offset);
    operands.forEach(({ kind, reference }, i) => {
      if (reference?.use === 'branch') x86.nearBranch32 = TELLTALE + i;
      else if (reference && kind === 'memory') x86.memoryDisplacement = BigInt(TELLTALE + i);
      else if (reference && x86.opKind(i) === this.iced.OpKind.Immediate32) x86.immediate32 = TELLTALE + i;
    });
    const text = formatter.format(x86);
    formatter.free();
    return text.replace(/0x[0-9a-f]+/g, (number) => {
      const reference = operands[Number(number) - TELLTALE]?.reference;
      return reference ? nameOf(reference) : number;
    });
  }

  /** Whether the instruction works on floating-point numbers or on vectors. */
  isFloating(offset: number): boolean {
    const features = [...this.seek(offset).cpuidFeatures()].map((feature) => this.iced.CpuidFeature[feature]);
    return (
      this.current.mnemonic === this.iced.Mnemonic.Wait ||
      features.some((name) => FLOATING.test(name) || VECTOR.test(name))
    );
  }

  private seek(offset: number): IcedModule.Instruction {
    this.decoder.position = Math.min(offset, this.section.bytes.length);
    this.decoder.ip = BigInt(offset);
    this.decoder.decodeOut(this.current);
    return this.current;
  }

  private marked(offset: number): X86Instruction {
    const { bytes } = this.section;
    const [op, variant, count] = bytes.subarray(offset + MARK.length, offset + MARK_BYTES);
    const operands: X86Operand[] = [];
    let next = offset + MARK_BYTES;
    let expressible = next <= bytes.length;
    while (expressible && operands.length < count) {
      const push = this.plain(next);
      const operand = bytes[next] === TEXT_PREFIX ? stringAt(push.operands[0]) : push.operands[0];
      expressible = push.name === 'push' && push.expressible && operand !== undefined;
      if (operand) operands.push(operand);
      next = push.next;
    }
    const marked = { op, variant: variant & ~MARK_LOCK };
    return {
      offset,
      next: Math.min(next, bytes.length),
      name: 'ours',
      lock: variant >= MARK_LOCK,
      operands,
      expressible,
      marked,
    };
  }

  private plain(offset: number): X86Instruction {
    const { Mnemonic, Register, OpKind } = this.iced;
    const x86 = this.seek(offset);
    if (x86.isInvalid)
      return { offset, next: offset + 1, name: 'invalid', lock: false, operands: [], expressible: true };
    const next = offset + x86.length;
    const name = Mnemonic[x86.mnemonic].toLowerCase();
    const common = { offset, next, name, lock: x86.hasLockPrefix };
    const kinds = Array.from({ length: x86.opCount }, (_, i) => x86.opKind(i));
    if (x86.isStringInstruction || name === 'xlatb') {
      const flat = x86.segmentPrefix !== Register.GS && x86.segmentPrefix !== Register.FS;
      const wide =
        kinds.some((kind) => kind === OpKind.MemoryESEDI || kind === OpKind.MemorySegESI) ||
        x86.memoryBase === Register.EBX;
      const repeat =
        name === 'xlatb' ? undefined : x86.hasRepnePrefix ? 'repne' : x86.hasRepPrefix ? 'rep' : undefined;
      return { ...common, repeat, operands: [], expressible: flat && wide };
    }
    // A relocation lies in the last bytes: those of the displacement, and then those of the immediate.
    const pending: Relocation[] = [];
    for (let at = offset; at < next; at++)
      if (this.relocations.has(at)) pending.push(this.relocations.get(at) as Relocation);
    const fields = pending.length > 0 ? this.decoder.getConstantOffsets(x86) : undefined;
    const claim = (inMemory: boolean): Relocation | undefined => {
      const at = fields && offset + (inMemory ? fields.displacementOffset : fields.immediateOffset);
      const index = pending.findIndex((relocation) => relocation.offset === at && at > offset);
      return index < 0 ? undefined : pending.splice(index, 1)[0];
    };
    const operands = kinds.flatMap(
      (kind, i) =>
        this.operand(i, kind, name, kind === OpKind.Register ? undefined : claim(kind === OpKind.Memory)) ??
        [],
    );
    fields?.free();
    const narrowPush =
      name === 'push' && operands[0]?.kind === 'constant' && x86.stackPointerIncrement !== -4;
    const narrowReturn =
      name === 'ret' && x86.code !== this.iced.Code.Retnd && x86.code !== this.iced.Code.Retnd_imm16;
    const expressible =
      operands.length === kinds.length && pending.length === 0 && !narrowPush && !narrowReturn;
    return { ...common, operands, expressible };
  }

  private operand(
    i: number,
    kind: IcedModule.OpKind,
    name: string,
    relocation: Relocation | undefined,
  ): X86Operand | undefined {
    const { OpKind } = this.iced;
    const x86 = this.current;
    if (kind === OpKind.Register) return this.register(x86.opRegister(i));
    if (kind === OpKind.Memory) return this.memory(name, relocation);
    if (kind === OpKind.NearBranch32) {
      if (relocation && !isRelative(relocation.type)) return undefined;
      const symbol = relocation?.symbol ?? startOf(this.section);
      const addend = relocation ? relocation.addend + x86.nextIP32 - relocation.offset : x86.nearBranch32 | 0;
      return {
        kind: 'constant',
        value: 0,
        reference: { offset: x86.ip32, type: Fix.Absolute, symbol, addend, use: 'branch' },
      };
    }
    if (kind < OpKind.Immediate8 || kind > OpKind.Immediate32to64) return undefined;
    const value = Number(BigInt.asIntN(32, x86.immediate(i)));
    return { kind: 'constant', value, reference: relocation && { ...relocation, use: 'value' } };
  }

  private register(register: IcedModule.Register): Operand | undefined {
    const { AL, AH, AX, EAX, EDI, DI, BH } = this.iced.Register;
    if (register >= EAX && register <= EDI) return { kind: 'register', size: 4, register: register - EAX };
    if (register >= AX && register <= DI) return { kind: 'register', size: 2, register: register - AX };
    if (register >= AH && register <= BH)
      return { kind: 'register', size: 1, register: register - AH, high: true };
    return register >= AL && register < AH
      ? { kind: 'register', size: 1, register: register - AL }
      : undefined;
  }

  private memory(name: string, relocation: Relocation | undefined): X86Operand | undefined {
    const { Register, MemorySizeExt } = this.iced;
    const x86 = this.current;
    const [base, index] = [x86.memoryBase, x86.memoryIndex].map((register) =>
      register === Register.None
        ? Reg.None
        : register >= Register.EAX && register <= Register.EDI
          ? register - Register.EAX
          : -1,
    );
    const touches = name !== 'lea';
    if (base < 0 || index < 0 || (touches && x86.segmentPrefix === Register.FS)) return undefined;
    return {
      kind: 'memory',
      size: touches ? (MemorySizeExt.size(x86.memorySize) as Size) : 4,
      base,
      index,
      scale: x86.memoryIndexScale,
      displacement: Number(BigInt.asIntN(32, x86.memoryDisplacement)),
      gs: touches && x86.segmentPrefix === Register.GS,
      reference: relocation && {
        ...relocation,
        use: touches && !isSlot(relocation.type) ? 'memory' : 'value',
      },
    };
  }
}

/** The string that an operand points to. */
function stringAt(operand: X86Operand | undefined): Operand | undefined {
  const { symbol, addend = 0 } = operand?.reference ?? {};
  if (!symbol?.section) return undefined;
  const rest = symbol.section.bytes.subarray(symbol.value + addend);
  return rest.includes(0) ? { kind: 'text', bytes: rest.subarray(0, rest.indexOf(0)) } : undefined;
}
