; Children exit while their own children run, or are already zombies. Process 1 must reap them all,
; each once, with its status.
;
;? explore --cpus 3 --strategy random --schedules 100 => ok|incomplete
;? explore --model tso --check races,order --strategy random --schedules 10 => ok|incomplete
;? run -D TIME_SLICE=80 --cpus 1 => ok
;? run -D TIME_SLICE=80 --cpus 4 --model tso => ok

.include "../harness.asm"

.equ CHILDREN,          3
.equ GRANDCHILDREN,     2               ; for each
.expect [reaped] == CHILDREN * (1 + GRANDCHILDREN)
.expect [statuses] == CHILDREN * (100 + GRANDCHILDREN)

reaped:         .dd 0
statuses:       .dd 0

proc main
        mov     eax, child
        mov     edx, CHILDREN
        call    spawn_many
next:   call    wait
        test    eax, eax
        js      done
        inc     dword [reaped]
        add     [statuses], edx
        jmp     next
done:   xor     eax, eax
        ret
endp

proc child
        mov     eax, grandchild
        mov     edx, GRANDCHILDREN
        call    spawn_many
        choose  eax, 2
        test    eax, eax
        jz      leave
        call    yield
leave:  mov     eax, 100
        call    exit
endp

proc grandchild
        mov     eax, 1
        ret
endp
