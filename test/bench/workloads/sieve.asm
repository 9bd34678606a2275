; Counts the primes below 65536: loops over bytes of memory.
.data
marks:  .space 65536
.text
round:  xor     ecx, ecx
clear:  mov     dword ptr [marks + ecx*4], 0
        inc     ecx
        cmp     ecx, 16384
        jb      clear
        xor     eax, eax
        mov     ecx, 2
scan:   cmp     byte ptr [marks + ecx], 0
        jne     next
        inc     eax
        lea     edx, [ecx + ecx]
        cmp     edx, 65536
        jae     next
strike: mov     byte ptr [marks + edx], 1
        add     edx, ecx
        cmp     edx, 65536
        jb      strike
next:   inc     ecx
        cmp     ecx, 65536
        jb      scan
        ret
