; A CRC-32, bit by bit and without branches on data: registers and flags alone.
.text
round:  mov     eax, -1
        mov     esi, 4096
octet:  xor     eax, esi
        mov     ecx, 8
bit:    shr     eax, 1
        sbb     edx, edx
        and     edx, 0xedb88320
        xor     eax, edx
        dec     ecx
        jnz     bit
        dec     esi
        jnz     octet
        ret
