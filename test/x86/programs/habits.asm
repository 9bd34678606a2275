; NASM, as people write it: data among the code, computed jumps, and labels in every role.
; It ends with the status 0, or else with the number of the check that failed.
bits 32

%assign checks 0
%macro expect 2
  %assign checks checks + 1
        cmp     %1, %2
        push    checks
        jne     failed
        add     esp, 4
%endmacro

LIMIT   equ     3
greeting db     "hello", 10, 0
length  equ     $ - greeting

global _start
_start: mov     esp, stack_top
        mov     esi, greeting
        xor     ebx, ebx
        xor     eax, eax
        mov     ecx, length
.sum:   lodsb
        add     ebx, eax
        loop    .sum
        expect  ebx, 542

        inc     dword [counter]
        expect  dword [counter], 8
        expect  dword [odd + 1], 0x05040302
        mov     eax, counter_end
        sub     eax, counter
        expect  eax, 4

        mov     eax, 1
        call    [routines + 4 * eax]
        expect  eax, 21
        mov     eax, [routines]
        call    eax
        expect  eax, 20

        ; A jump may skip a prefix.
        xor     eax, eax
        jz      .plain
        db      0xf0
.plain: inc     dword [counter]
        test    eax, eax
        mov     al, 1
        jz      .plain - 1
        expect  dword [counter], 10

        push    .resumed
        ret
.resumed:
        mov     eax, 1
        cpuid
        shr     ebx, 24
        expect  ebx, 0

%ifdef ARITHMETIC
        ; Into the middle of a run of one-byte instructions.
        xor     ebx, ebx
        mov     eax, .ladder
        add     eax, 2
        jmp     eax
.ladder: times 5 inc ebx
        expect  ebx, 3

        mov     ecx, 1
        movzx   eax, byte [distances + ecx]
        lea     eax, [twenty + eax]
        call    eax
        expect  eax, 21

        mov     eax, [from_table]
        add     eax, from_table
        call    eax
        expect  eax, 20

        call    .here
.here:  pop     ebp
        expect  dword [ebp + counter - .here], 10
        expect  dword [ebp + far_away - .here], 99

        call    .past
        db      "inline", 0
.past:  pop     esi
        expect  byte [esi + 2], 'l'
%endif

        push    0
failed: pop     eax
        db      0x0f, 0x04, POWEROFF, 0, 1
        push    eax

counter dd      7
counter_end:
twenty: mov     eax, 20
        ret
twenty_one:
        mov     eax, 21
        ret
routines dd     twenty, twenty_one
distances db    0, twenty_one - twenty
odd     db      1, 2, 3, 4, 5

section .data
far_away dd     99
%ifdef ARITHMETIC
from_table dd   twenty - from_table
%endif

section .bss
stack   resb    256
stack_top:
