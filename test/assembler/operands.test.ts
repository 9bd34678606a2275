import { expect, test } from 'vitest';
import { codeOf } from './support';

const DATA =
  'total: .dd 0, 0\nflag: .db 0\ntable: .space 16\n.equ N, 3\n.equ SECOND, total + 4\n.equ WHERE, offset total\n';

test.each([
  ['MOV EAX, 1Fh', 'mov eax, 31'],
  ["mov al, 'a'", 'mov al, 97'],
  ['mov eax, total', 'mov eax, [total]'],
  ['mov eax, total+4', 'mov eax, [total + 4]'],
  ['mov eax, SECOND', 'mov eax, [total + 4]'],
  ['mov eax, WHERE', 'mov eax, offset total'],
  ['mov eax, offset total + 4', 'mov eax, offset total + 4'],
  ['mov eax, table - total', 'mov eax, 12'],
  ['mov eax, here', 'mov eax, here'],
  ['push offset here', 'push here'],
  ['jmp $', 'jmp here'],
  ['call total', 'call dword [total]'],
  ['mov eax, [table + eax*4]', 'mov eax, [table + eax*4]'],
  ['mov eax, table[4*eax]', 'mov eax, [table + eax*4]'],
  ['mov eax, [esp+4]', 'mov eax, [esp + 4]'],
  ['mov eax, 8[ebp]', 'mov eax, [ebp + 8]'],
  ['mov eax, -8[ebp]', 'mov eax, [ebp - 8]'],
  ['mov eax, table[ebx][esi]', 'mov eax, [table + ebx + esi]'],
  ['mov eax, [ecx*2 - N*4 + ebx]', 'mov eax, [ebx + ecx*2 - 12]'],
  ['mov eax, [(ecx + 1)*4]', 'mov eax, [ecx*4 + 4]'],
  ['inc total', 'inc dword [total]'],
  ['inc dword ptr total + 4', 'inc dword [total + 4]'],
  ['mov flag, al', 'mov byte [flag], al'],
  ['mov [flag], byte 1', 'mov byte [flag], 1'],
  ['movzx eax, flag', 'movzx eax, byte [flag]'],
  ['setz [flag]', 'sete byte [flag]'],
  ['shl [total], cl', 'shl dword [total], cl'],
  ['sal eax', 'shl eax, 1'],
  ['lea eax, flag', 'lea eax, [flag]'],
  ['lea eax, here', 'lea eax, [here]'],
  ['move eax, ebx', 'mov eax, ebx'],
  ['tst r8d', 'test r8d, r8d'],
  ['bnz here', 'jne here'],
  ['bl here', 'jl here'],
  ['lock\nxadd total, eax', 'lock xadd [total], eax'],
  ['cas eax, 1, total', 'cas eax, 1, [total]'],
  ['probe acquire, flag', 'probe acquire, flag'],
  ['probe block, [ebx + 4], ecx', 'probe block, [ebx + 4], ecx'],
  ['assert eax == N | 4, "n = ", total', 'assert eax == 7, "n = ", [total]'],
  ['assert al != [flag]', 'assert al != byte [flag]'],
  [String.raw`print "a;b, \"c\"", al, '\n'`, String.raw`print "a;b, \"c\"", al, "\n"`],
])('%s', (written, meant) => {
  expect(codeOf(`${DATA}here: ${written}`)).toEqual([meant]);
});

test('labels may be called as mnemonics, macros and keywords are', () => {
  const source =
    '.macro wait\nnop\n.endm\ntest: test eax, eax\nwait: wait\nlock: jmp test\nproc: jmp wait\nмир: jmp мир';
  expect(codeOf(source)).toEqual(['test eax, eax', 'nop', 'jmp test', 'jmp wait', 'jmp мир']);
});
