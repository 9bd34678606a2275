; A cooperative kernel for one CPU that includes nothing. The tools know it only by its probes.
; `left` and `right` take two locks in opposite orders, and `guest` does P once too often.

.cpus 1
.equ TASKS, 3
.equ STACK, 256

entries:        .dd left, right, guest
saved:          .space 4 * TASKS        ; each task's esp
channels:       .space 4 * TASKS        ; what each sleeps on, or 0
stacks:         .stack STACK, TASKS
loop_esp:       .dd 0
running:        .dd 0

fork_a:         .dd 0
fork_b:         .dd 0
seats:          .dd 1

proc _start
        xor     ecx, ecx
make:   lea     edx, [ecx + 1]
        imul    esi, edx, STACK + STACK_GUARD
        add     esi, offset stacks - 4
        mov     eax, [entries + ecx*4]
        mov     [esi], eax
        mov     [saved + ecx*4], esi
        probe   spawn, edx, eax
        inc     ecx
        cmp     ecx, TASKS
        jb      make

        mov     ebp, 2                  ; rounds: by the third, all sleep
round:  xor     ecx, ecx
next:   cmp     dword [channels + ecx*4], 0
        jne     skip
        call    dispatch
skip:   inc     ecx
        cmp     ecx, TASKS
        jb      next
        dec     ebp
        jnz     round
rest:   wfi
        jmp     rest
endp

; dispatch(ecx = task): returns when the task sleeps.
proc dispatch
        mov     [running], ecx
        mov     [loop_esp], esp
        lea     edx, [ecx + 1]
        probe   switch, edx
        mov     esp, [saved + ecx*4]
        ret
endp

; Both go back to the loop in _start.
.macro leave
        mov     ecx, [running]
        mov     [channels + ecx*4], eax
        mov     [saved + ecx*4], esp
        probe   idle
        mov     esp, [loop_esp]
        ret
.endm

proc pass
        xor     eax, eax
        leave
endp

; sleep(eax = channel)
proc sleep
        probe   block, eax
        leave
endp

; take(eax = lock)
proc take
        probe   want, eax
        cmp     dword [eax], 0
        je      free
        call    sleep
free:   mov     dword [eax], 1
        probe   acquire, eax
        ret
endp

; down(eax = semaphore)
proc down
        probe   want, eax
        cmp     dword [eax], 0
        jg      open
        call    sleep
open:   dec     dword [eax]
        probe   down, eax
        ret
endp

proc left
        mov     eax, offset fork_a
        call    take
        call    pass
        mov     eax, offset fork_b
        call    take
        halt
endp

proc right
        mov     eax, offset fork_b
        call    take
        call    pass
        mov     eax, offset fork_a
        call    take
        halt
endp

proc guest
        mov     eax, offset seats
        call    down
        call    pass
        mov     eax, offset seats
        call    down
        halt
endp
