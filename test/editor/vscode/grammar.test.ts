// The grammar, read by the library that VS Code uses.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import oniguruma from 'vscode-oniguruma';
import textmate from 'vscode-textmate';
import { MNEMONICS } from '../../../src/assembler/reading/mnemonics';
import { readPackage } from '../../../src/cli/files/includes';
import { GRAMMAR } from '../../../src/editor/vscode/grammar';

const wasm = readFileSync(createRequire(import.meta.url).resolve('vscode-oniguruma/release/onig.wasm'));
const registry = new textmate.Registry({
  onigLib: oniguruma.loadWASM(wasm).then(() => oniguruma),
  loadGrammar: async () => GRAMMAR,
});
const grammar = await registry.loadGrammar(GRAMMAR.scopeName);

/** The line with each coloured part as `<kind:text>`, where the kind is the last word of its scope. */
function coloured(line) {
  const { tokens, ruleStack } = grammar.tokenizeLine(line, textmate.INITIAL);
  expect(ruleStack.depth, `'${line}' colours the next line`).toBe(1);
  const parts = tokens.map(({ startIndex, endIndex, scopes }) => {
    const text = line.slice(startIndex, endIndex);
    return scopes.length === 1 ? text : `<${scopes.at(-1).split('.').at(-2)}:${text}>`;
  });
  return parts.join('');
}

test.each([
  '<label:again>: <prefix:lock> <instruction:XADD> [<register:ebx> + sem.value], <register:eax> <semicolon:; mov "a">',
  '<label:test>: <instruction:jmp> test',
  '<instruction:mov> <type:dword> [eax2 + größe1], <numeric:0x1F>',
  '<instruction:print> <double:"><double:a;b><escape:\\"><double:">, <single:\'><single:;><single:\'>',
  '<instruction:print> <double:"><double:left open>',
  '<directive:proc> <function:sem_p>',
  '<directive:.equ> <constant:N>, <numeric:3>',
  '<label:v>: <directive:.instance> <type:sem>',
  '<instruction:probe> <probe:acquire>, busy',
  '<macro:mover> <parameter:\\n>, <register:al>',
  '<expectation:;? explore =\u003e ok>',
])('%s', (marked) => expect(coloured(marked.replace(/<\w+:|(?<!=)>/g, ''))).toBe(marked));

test('every instruction of the table is one', () => {
  for (const name of MNEMONICS.keys()) expect(coloured(name)).toBe(`<instruction:${name}>`);
});

test('no directive of the kernel is taken for a macro', () => {
  const [, text] = readPackage(['kernel']).find(([path]) => path === 'kernel/semaphore.asm');
  expect(text.split('\n').map(coloured).join('\n')).not.toMatch(/<macro:(\.|proc>|endp>)/);
});
