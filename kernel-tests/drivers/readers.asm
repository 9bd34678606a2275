; Several readers share the lines. Each gets whole ones, and all see the end of input.
;
;? run --cpus 1 --input 'a\nlonger than the echo has room\nc d\n' => ok "<a>" "<longer than the echo has room>" "<c d>"
;? run --cpus 3 --input 'a\nlonger than the echo has room\nc d\n' => ok "<a>" "<longer than the echo has room>" "<c d>"
;? explore --input 'a\nb\nc\n' --strategy random --schedules 100 => ok|incomplete
;? explore --input 'a\nb\nc\n' --model tso --check races,order --strategy random --schedules 10 => ok|incomplete

.equ TIME_SLICE, 100

.include "../harness.asm"

lines:  .dd 0
.expect [lines] == 3

proc main
        mov     eax, reader
        mov     edx, 3
        call    spawn_many
        jmp     wait_all
endp

proc reader
        sub     esp, 64
        mov     ebx, esp
next:   mov     eax, DEV_TERMINAL
        mov     edx, ebx
        mov     ecx, 63
        call    dev_read
        test    eax, eax
        jz      done
        lock inc dword [lines]
        mov     byte [ebx + eax - 1], 0
        kprintf "<%s>", ebx
        jmp     next
done:   add     esp, 64
        ret
endp
