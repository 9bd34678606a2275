; Fills an array with random numbers and sorts it by insertion: loads, stores and branches on data.
.data
seed:   .space 4
items:  .space 2048
.text
round:  mov     eax, dword ptr [seed]
        xor     ecx, ecx
fill:   imul    eax, eax, 1103515245
        add     eax, 12345
        mov     dword ptr [items + ecx*4], eax
        inc     ecx
        cmp     ecx, 512
        jb      fill
        mov     dword ptr [seed], eax
        mov     esi, 1
take:   mov     eax, dword ptr [items + esi*4]
        mov     edi, esi
slide:  mov     edx, dword ptr [items + edi*4 - 4]
        cmp     edx, eax
        jle     place
        mov     dword ptr [items + edi*4], edx
        dec     edi
        jnz     slide
place:  mov     dword ptr [items + edi*4], eax
        inc     esi
        cmp     esi, 512
        jb      take
        mov     eax, dword ptr [items + 1024]
        ret
