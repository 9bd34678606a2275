; Copying memory.

.scope kernel

; copy_bytes(eax = to, edx = from, ecx = count)
; The two ranges must not overlap.
proc copy_bytes
        mov     r8d, eax
        or      r8d, edx
        or      r8d, ecx
        test    r8d, 3
        jnz     bytes
dwords: sub     ecx, 4
        jb      done
        mov     r8d, [edx + ecx]
        mov     [eax + ecx], r8d
        jmp     dwords
bytes:  sub     ecx, 1
        jb      done
        mov     r8b, byte [edx + ecx]
        mov     byte [eax + ecx], r8b
        jmp     bytes
done:   ret
endp

.endscope
