// Expressions evaluated on a machine: those of `.expect`, `--show`, `--invariant` and the debugger.
// Each is compiled once, to closures, since an invariant is evaluated in every state.

import type { Image } from '../isa/image';
import { HIGH_REGISTERS, maskOf, WORD_REGISTERS } from '../isa/registers';
import { UserError } from '../isa/user-error';
import { printableSource } from '../text/printable';
import { compileC } from './c/compile';
import { typeTable } from './c/types';
import type { Expression, MachineView, Reads } from './evaluation';
import { hintText, REGISTER_NAMES, type Token, TokenError, tokenize } from './lexer';
import { characterValue } from './literals';
import { BINARY_OPERATORS, divides, UNARY_OPERATORS } from './operators';
import { type Expr, parseExpression } from './parser';
import { didYouMean, nearest } from './spelling';
import { symbolTable } from './symbols';

export type { Expression, MachineView };

/** The numbers that stand for `pc` and `flags` in `Reads.registers`. */
export const PC_REGISTER = -1;
export const FLAGS_REGISTER = -2;

type Evaluator = (view: MachineView) => number;
/** Constants are folded, which is how constant addresses are known. */
type Compiled = number | Evaluator;

interface CpuState {
  readonly cpu: number | undefined;
  readonly register: number;
  readonly size: number;
  /** The lowest of its bits in the whole register: 8 for `ah`. */
  readonly shift?: number;
}

/** These are not reserved words, so a program's own name comes first. */
const SPECIAL_REGISTERS = new Map<string, Omit<CpuState, 'cpu'>>([
  ...['pc', 'eip'].map((name) => [name, { register: PC_REGISTER, size: 4 }] as const),
  ...['flags', 'eflags'].map((name) => [name, { register: FLAGS_REGISTER, size: 4 }] as const),
  ...WORD_REGISTERS.map((name, register) => [name, { register, size: 2 }] as const),
  ...HIGH_REGISTERS.map((name, register) => [name, { register, size: 1, shift: 8 }] as const),
]);

/** What `cpu1.eax`, `$eax` or `pc` names. */
export function cpuState(name: string): CpuState | undefined {
  const [, cpu, word] = /^\$?(?:cpu(\d+)\.)?(.*)$/s.exec(name.toLowerCase()) as RegExpExecArray;
  const found = SPECIAL_REGISTERS.get(word) ?? REGISTER_NAMES.get(word);
  return found && { cpu: cpu === undefined ? undefined : Number(cpu), ...found };
}

function evaluator(compiled: Compiled): Evaluator {
  return typeof compiled === 'number' ? () => compiled : compiled;
}

/** Gives the value of a symbol, or undefined if there is none of that name. */
export type SymbolValue<T extends Token> = (token: T) => number | undefined;

class Compiler<T extends Token> {
  readonly reads: Reads = { addresses: [], computed: false, registers: [] };

  constructor(
    private readonly text: string,
    private readonly symbolValue: SymbolValue<T>,
    private readonly unknown: (token: T) => Error,
  ) {}

  compile(node: Expr<T>): Compiled {
    switch (node.kind) {
      case 'number':
        return node.value;
      case 'string':
        return characterValue(node.bytes, node.token);
      case 'register':
        return this.state({ cpu: undefined, register: node.register, size: node.size });
      case 'name': {
        // A program may call something of its own `flags` or `pc`; `$flags` is always the register.
        const value = this.symbolValue(node.token);
        if (value !== undefined) return value | 0;
        const state = cpuState(node.token.image);
        if (!state) throw this.unknown(node.token);
        return this.state(state);
      }
      case 'offset':
        return this.compile(node.operand);
      case 'sized':
        if (node.operand.kind === 'memory') return this.load(node.operand, node.size === 1 ? 1 : 4);
        throw new TokenError(`'${node.token.image}' must stand before '['`, node.token);
      case 'memory':
        return this.load(node, 4);
      case 'unary': {
        const apply = UNARY_OPERATORS[node.token.image];
        const operand = this.compile(node.operand);
        return typeof operand === 'number' ? apply(operand) : (view) => apply(operand(view));
      }
      case 'binary':
        return this.binary(node.token.image, this.compile(node.left), this.compile(node.right));
      case 'choice': {
        const [test, yes, no] = [node.test, node.yes, node.no].map((part) => this.compile(part));
        if (typeof test === 'number') return test ? yes : no;
        const [ifYes, ifNo] = [evaluator(yes), evaluator(no)];
        return (view) => (test(view) ? ifYes(view) : ifNo(view));
      }
    }
  }

  private binary(operator: string, a: Compiled, b: Compiled): Compiled {
    const { apply } = BINARY_OPERATORS[operator];
    const [left, right] = [evaluator(a), evaluator(b)];
    if (divides(operator) && (b === 0 || typeof b !== 'number')) {
      return (view) => {
        const dividend = left(view);
        const divisor = right(view);
        if (divisor === 0) throw new UserError(`division by zero in '${this.text}'`);
        return apply(dividend, divisor);
      };
    }
    if (typeof a === 'number' && typeof b === 'number') return apply(a, b);
    if (operator === '&&') return (view) => (left(view) && right(view) ? 1 : 0);
    if (operator === '||') return (view) => (left(view) || right(view) ? 1 : 0);
    return typeof b === 'number' ? (view) => apply(left(view), b) : (view) => apply(left(view), b(view));
  }

  private load(node: Expr<T> & { kind: 'memory' }, size: 1 | 4): Evaluator {
    // `word` is not reserved, so the grammar takes `word [x]` for an element of an array.
    if (
      node.before?.token.image.toLowerCase() === 'word' &&
      this.symbolValue(node.before.token) === undefined
    ) {
      const address = this.compile(node.address);
      const [low, high] = [address, this.binary('+', address, 1)].map((each) => this.loadAt(each, 1));
      return (view) => low(view) | (high(view) << 8);
    }
    if (node.before) {
      // As an operand `table[4]` counts bytes, and in a report elements. Here it would be a guess.
      const name = node.before.kind === 'name' ? node.before.token.image : 'table';
      const hint = `write [${name} + 4 * i] for dword i, or byte [${name} + i] for byte i`;
      throw new TokenError('the whole address goes inside the brackets', node.token, hint);
    }
    return this.loadAt(this.compile(node.address), size);
  }

  private loadAt(address: Compiled, size: 1 | 4): Evaluator {
    if (typeof address !== 'number') {
      this.reads.computed = true;
      if (size === 1) return (view) => view.readByte(address(view) >>> 0);
      return (view) => view.readWord(address(view) >>> 0) | 0;
    }
    const at = address >>> 0;
    if (!this.reads.addresses.includes(at)) this.reads.addresses.push(at);
    return size === 1 ? (view) => view.readByte(at) : (view) => view.readWord(at) | 0;
  }

  private state({ cpu, register, size, shift = 0 }: CpuState): Evaluator {
    const { registers } = this.reads;
    if (!registers.some((r) => r.cpu === cpu && r.register === register)) registers.push({ cpu, register });
    const which: Evaluator = (view) => {
      if (cpu === undefined) return view.currentCpu;
      if (cpu < view.cpus) return cpu;
      throw new UserError(`there is no CPU ${cpu} in '${this.text}': the last is cpu${view.cpus - 1}`);
    };
    if (register === PC_REGISTER) return (view) => view.pc(which(view)) | 0;
    if (register === FLAGS_REGISTER) return (view) => view.flags(which(view)) | 0;
    const mask = maskOf(size);
    return (view) => (view.register(which(view), register) >> shift) & mask;
  }
}

/** Compiles a parsed expression. `unknown` makes the error for a name that means nothing. */
export function compileTree<T extends Token>(
  text: string,
  tree: Expr<T>,
  symbolValue: SymbolValue<T>,
  unknown: (token: T) => Error,
): Expression {
  const compiler = new Compiler(text, symbolValue, unknown);
  return { text, evaluate: evaluator(compiler.compile(tree)), reads: compiler.reads };
}

function unknownName(token: Token, image: Image): TokenError {
  const name = token.image;
  const table = symbolTable(image);
  const candidates = table.candidates(name).map((symbol) => `'${symbol.name}'`);
  if (candidates.length > 1) {
    const hint = `write ${candidates.slice(0, 4).join(' or ')}`;
    return new TokenError(`'${name}' could mean several things`, token, hint);
  }
  const prefix = /^(?:\$|cpu\d+\.)/i.exec(name)?.[0] ?? '';
  const registers = [...REGISTER_NAMES.keys(), ...SPECIAL_REGISTERS.keys()].map((word) => prefix + word);
  const meant = table.suggest(name) ?? nearest(name, registers);
  return new TokenError(
    `unknown ${prefix ? 'register' : 'symbol'} '${name}'`,
    token,
    didYouMean(name, meant),
  );
}

/** `mutex.value`: the address of a field of a label that has a struct's type. */
function fieldAddress(name: string, image: Image, pc: number | undefined): number | undefined {
  const table = symbolTable(image);
  const parts = name.split('.');
  for (let count = Math.min(parts.length - 1, 3); count > 0; count--) {
    const label = table.lookup(parts.slice(0, count).join('.'), pc);
    if (label?.kind !== 'data') continue;
    let { value, type } = label;
    for (const part of parts.slice(count)) {
      const field = table.struct(type ?? '')?.fields.find((f) => f.name === part);
      if (!field) return undefined;
      value += field.offset;
      type = field.type;
    }
    return value;
  }
  return undefined;
}

const LONGEST_QUOTED = 80;

/** In assembly's notation. Names are looked up as from the code at `pc`. An error gives the cause and the column. */
export function compileAssembly(text: string, image: Image, pc?: number): Expression {
  const tokens = tokenize(text.replace(/\s/g, ' '));
  if (tokens.length === 0) throw new UserError('the expression is empty');
  const symbolValue = ({ image: name }: Token): number | undefined =>
    symbolTable(image).lookup(name, pc)?.value ?? fieldAddress(name, image, pc);
  try {
    return compileTree(text, parseExpression(tokens), symbolValue, (token) => unknownName(token, image));
  } catch (error) {
    if (!(error instanceof TokenError)) throw error;
    const hint = hintText(error.hint);
    const column = [...text.slice(0, error.token.startOffset)].length + 1;
    const quoted = text.length > LONGEST_QUOTED ? `${text.slice(0, LONGEST_QUOTED)}...` : text;
    const place = tokens.length > 1 ? ` at column ${column} of '${quoted}'` : '';
    const message = `${error.message}${place}${hint ? `; ${hint}` : ''}`;
    throw new UserError(printableSource(message));
  }
}

/** In C's notation if it names a global variable of C, and otherwise in assembly's. Throws a `UserError`. */
export function compileExpression(text: string, image: Image, { pc }: { pc?: number } = {}): Expression {
  const c = compileC(text, image, { other: (name) => compileAssembly(name, image, pc) });
  if (!c) return compileAssembly(text, image, pc);
  if (typeTable(image).bare(c.type).kind === 'array')
    throw new UserError(`this is an array; name an element, as in ${text}[0]`);
  const value = c.scalar();
  return { text, reads: c.reads, evaluate: (view) => Number(value(view)) };
}
