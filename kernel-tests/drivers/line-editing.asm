; The terminal edits lines, echoes them, and serves short reads. What each read gives is shown as <text>.
;
;? run --cpus 1 --input $'ab\x7fc\n' => ok "[ab\b \bc\n<ac\n>]"
;? run --cpus 2 --input $'\bé\b\bx\r\ny\r' => ok "[é\b \bx\n<x\n>y\n<y\n>]"
;? run --cpus 4 --input $'a\e[1;5Db\eOA\x01\n' => ok "[ab\n<ab\n>]"
;? run --cpus 1 --input abcdef => ok "[abcdef<abcd><ef>]"
;? run --cpus 2 --input $'a\x04\x04b\n' --model tso => ok "[a<a>]"
;
; A line that fills the buffer, of 128 bytes, is delivered as it stands.
;? run --cpus 4 --input xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx => ok "[xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx<xxxx>" "<xxxx><xxxx><xxxx><xxxx><xxxx><xxxx><xxxx><xxxx><xxxx><xxxx><xxxx><xxxx><xxxx><xxxx><xxxx><xxxx><xxxx><xxxx><xxxx><xxxx><xxxx><xxxx><xxxx><xxxx><xxxx><xxxx><xxxx><xxxx><xxxx><xxxx><xxxx><xxxx>xx<xx>]"

.include "../harness.asm"

text:   .space 8

proc main
        print   "["
next:   mov     eax, DEV_TERMINAL
        mov     edx, offset text
        mov     ecx, 4
        call    dev_read
        test    eax, eax
        jz      done
        mov     byte [text + eax], 0
        kprintf "<%s>", offset text
        jmp     next
done:   print   "]"
        ret
endp
