; Peterson's filter lock, taken for ever by N CPUs. explorer-filter.pml is the same for SPIN.

.equ N, 4
.cpus N

level:  .space 4 * N
victim: .space 4 * N

proc _start
enter:  mov     esi, 1
climb:  mov     [level + eax*4], esi
        mov     [victim + esi*4], eax
        xor     edi, edi
rival:  cmp     edi, eax
        je      passed
look:   cmp     [level + edi*4], esi
        jl      passed
        cmp     [victim + esi*4], eax
        je      look
passed: inc     edi
        cmp     edi, N
        jl      rival
        inc     esi
        cmp     esi, N
        jl      climb

        probe   acquire, level
        probe   progress
        probe   release, level
        mov     dword [level + eax*4], 0
        jmp     enter
endp
