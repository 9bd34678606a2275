// Expressions as the debugger takes them: the common language, and besides it gdb's `*p` and `&x`, and the
// paths that reports show, such as `buffers[2].sem`.

import type { Image } from '../../isa/image';
import { UserError } from '../../isa/user-error';
import { compileAssembly, type Expression } from '../../language/expression';
import { suggestion } from '../../language/spelling';
import { symbolTable } from '../../language/symbols';
import { cExpression, cExtent, withLocalHint } from './c-values';
import { type Place, type Shape, strideOf } from './formats';
import type { Scope } from './scope';

const NAME = String.raw`[\p{L}_][\p{L}\p{N}\p{M}_.@]*`;
const INDEX = String.raw`\[(?:[^\[\]]|\[[^\[\]]*\])+\]`;
const PATH = String.raw`${NAME}(?:${INDEX}(?:\.${NAME})?)*`;
const QUOTED = String.raw`'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"`;
/** Where an operand is expected: at the start, or after an operator or an opening bracket. */
const OPERAND_START = String.raw`(?<=^\s*|[-+*/%<>=^|!~?:(\[]\s*|&&\s*)`;
const PRIMARY = String.raw`\$?${PATH}|\d\w*|${INDEX}|\((?:[^()]|\([^()]*\))*\)`;

const PATHS = new RegExp(String.raw`${QUOTED}|(?<![\p{L}\p{N}_.$])(${PATH})`, 'gu');
const WHOLE_PATH = new RegExp(`^&?(${PATH})$`, 'u');
const PATH_PARTS = new RegExp(String.raw`${INDEX}|[^.\[]+`, 'gu');
const ADDRESS_OF = new RegExp(String.raw`${QUOTED}|${OPERAND_START}(&)(?=\p{L}|_)`, 'gu');
const CONTENTS_OF = new RegExp(String.raw`${QUOTED}|${OPERAND_START}\*\s*(${PRIMARY})`, 'gu');
const WORD_CAST = /\(\s*(?:unsigned\s+)?(?:int|unsigned|long|u?int32_t)\s*\*?\s*\)\s*(?=[\w$&(])/g;
const STRUCT_CAST = new RegExp(String.raw`^\*?\s*\(\s*(?:struct\s+)?(${NAME})\s*\*?\s*\)\s*(\S.*)$`, 'u');
const MEMORY = /^(?:(byte|d?word)\s*(?:ptr\s*)?)?\[(.*)\]$/is;

/** A data label with indexes and fields: what lies there, and its address as an expression. */
function followPath(image: Image, path: string, pc: number): (Shape & { address: string }) | undefined {
  const symbols = symbolTable(image);
  const parts: string[] = path.match(PATH_PARTS) ?? [];
  for (let length = Math.min(parts.length, 3); length > 0; length--) {
    const label = symbols.lookup(parts.slice(0, length).join('.'), pc);
    if (label?.kind !== 'data') continue;
    let shape: Shape = { type: label.type ?? 'byte', size: label.size };
    const terms = [String(label.value)];
    for (const part of parts.slice(length)) {
      if (part.startsWith('[')) {
        shape = { type: shape.type, size: strideOf(image, shape.type) };
        terms.push(`(${plain(image, part.slice(1, -1), pc)}) * ${shape.size}`);
        continue;
      }
      const fields = symbols.struct(shape.type)?.fields ?? [];
      const field = fields.find(({ name }) => name === part);
      if (!field) {
        const names = fields.map(({ name }) => name);
        const hint = suggestion(part, names) ?? (names.length > 0 && `it has ${names.join(', ')}`);
        throw new UserError(`there is no field '${part}' in '${path}'${hint ? `; ${hint}` : ''}`);
      }
      shape = field;
      terms.push(String(field.offset));
    }
    return { type: shape.type, size: shape.size, address: `(${terms.join(' + ')})` };
  }
  return undefined;
}

/** The text in the common language. */
function plain(image: Image, text: string, pc: number): string {
  return text
    .replace(WORD_CAST, '')
    .replace(/\$(sp|fp)\b/g, (_, name) => (name === 'sp' ? 'esp' : 'ebp'))
    .replace(ADDRESS_OF, (all, sign?: string) => (sign ? '' : all))
    .replace(CONTENTS_OF, (all, address?: string) => (address ? `[${address}]` : all))
    .replace(
      PATHS,
      (all, path?: string) => (path?.includes('[') && followPath(image, path, pc)?.address) || all,
    );
}

/** In C's notation if it names something of C's. There an array stands for its address. */
export function compile(scope: Scope, text: string): Expression {
  const { image, pc } = scope;
  const c = cExpression(scope, text);
  if (!c) return { ...withLocalHint(scope, () => compileAssembly(plain(image, text, pc), image, pc)), text };
  const value = c.scalar();
  return { text, reads: c.reads, evaluate: (view) => Number(value(view)) };
}

export function evaluate(scope: Scope, text: string): number {
  return compile(scope, text).evaluate(scope.view());
}

function isBalanced(text: string): boolean {
  let depth = 0;
  return [...text].every((character) => {
    depth += character === '[' ? 1 : character === ']' ? -1 : 0;
    return depth >= 0;
  });
}

/** The memory that `[x]`, `byte [x]` or `*x` reads. */
export function operandAt(scope: Scope, text: string): Place | undefined {
  const [, width = 'dword', inner] = MEMORY.exec(plain(scope.image, text, scope.pc)) ?? [];
  if (inner === undefined || !isBalanced(inner)) return undefined;
  const type = width.toLowerCase();
  return { address: evaluate(scope, inner) >>> 0, type, size: strideOf(scope.image, type) };
}

/** The data that a label, a path or a cast such as `(sem) ebx` names. */
export function dataNamed(scope: Scope, text: string): Place | undefined {
  const { image, pc } = scope;
  const [, name, operand] = STRUCT_CAST.exec(text) ?? [];
  const struct = name === undefined ? undefined : symbolTable(image).struct(name);
  if (struct) return { address: evaluate(scope, operand) >>> 0, type: struct.name, size: struct.size };
  const path = WHOLE_PATH.exec(text)?.[1];
  const found = path === undefined ? undefined : followPath(image, path, pc);
  return found && { ...found, address: evaluate(scope, found.address) >>> 0 };
}

/** The memory that the text stands for, in any of those ways, or as a constant address. */
export function placeNamed(scope: Scope, text: string): Place | undefined {
  const c = cExpression(scope, text);
  const extent = c && cExtent(scope, c);
  if (c) return extent && { ...extent, type: 'byte' };
  const place = dataNamed(scope, text) ?? operandAt(scope, text);
  if (place) return place;
  const { addresses, computed, registers } = compile(scope, text).reads;
  if (computed || addresses.length + registers.length > 0) return undefined;
  const address = evaluate(scope, text) >>> 0;
  return address & 3 ? { address, type: 'byte', size: 1 } : { address, type: 'dword', size: 4 };
}
