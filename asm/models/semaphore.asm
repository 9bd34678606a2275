; Semaphores for models: programs on the bare machine, in which each CPU stands for a process and
; spinning stands for sleep. They have so few states that `explore` can finish.
;
;       model_semaphore name[, value[, copies]]         one dword each
;       P name          V name          CP name         CP sets ZF if it took the semaphore
;
; The operand may be any memory operand. The macros change r10d, r11d and the flags.
;
; There is no queue: any waiter may be the one to pass. That allows every order that the kernel's
; semaphores do and more, so what is safe here is safe there; but here a waiter can starve.

.scope models
.export model_semaphore, P, V, CP

.macro model_semaphore name, value=0, copies=1
        .sync   name, 4 * (copies)
name:
.rept copies
        .dd     value
.endr
.endm

; Lowers the value if it is above 0, and else goes to `refused`.
.macro lower semaphore, refused
again:  mov     r10d, semaphore
        test    r10d, r10d
        jle     refused
        lea     r11d, [r10d - 1]
        cas     r10d, r11d, semaphore
        jne     again
.endm

.macro P semaphore
        probe   want, semaphore
        jmp     first
asleep: pause
first:  lower   semaphore, asleep
        probe   down, semaphore
.endm

.macro V semaphore
        probe   up, semaphore
        lock inc dword semaphore
.endm

.macro CP semaphore
        lower   semaphore, refused
        probe   try, semaphore
        probe   down, semaphore
        jmp     done
refused:
        or      r10d, 1
done:
.endm

.endscope
