; Squares a 32 by 32 matrix and sums the result: nested loops and multiplication.
.data
cells:  .space 4096
.text
round:  xor     ecx, ecx
fill:   lea     eax, [ecx + ecx*2 + 7]
        mov     dword ptr [cells + ecx*4], eax
        inc     ecx
        cmp     ecx, 1024
        jb      fill
        xor     eax, eax
        xor     esi, esi
line:   xor     edi, edi
column: xor     ecx, ecx
        mov     ebx, edi
term:   mov     edx, dword ptr [cells + esi + ecx*4]
        imul    edx, dword ptr [cells + ebx]
        add     eax, edx
        add     ebx, 128
        inc     ecx
        cmp     ecx, 32
        jb      term
        add     edi, 4
        cmp     edi, 128
        jb      column
        add     esi, 128
        cmp     esi, 4096
        jb      line
        ret
