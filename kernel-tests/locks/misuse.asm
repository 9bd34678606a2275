; A broken contract is a panic that names the routine.

.include "../cases.asm"

spinlock l
spinlock m
sleeplock z
semaphore s, 1
; Has an interrupt handler call the routine on `s`, while main sleeps.
.macro in_handler routine
        mov     eax, VEC_ALARM
        mov     edx, routine
        mov     ecx, offset s
        call    irq_attach
        mov     dword [CLOCK_ALARM], 5
        on      sem_p, s
        on      sem_p, s
.endm

;? run --entry case_p_locked => assertion "panic: sem_p: called with a spin lock held"
case p_locked
        on      spin_lock, l
        on      sem_p, s
endcase

;? run --entry case_bread_locked => assertion "panic: bread: called with a spin lock held"
case bread_locked
        on      spin_lock, l
        call    bread
endcase

;? run --entry case_sleep_locked => assertion "panic: sleep: called with a spin lock held"
case sleep_locked
        on      spin_lock, l
        on      spin_lock, m
        mov     edx, eax
        call    sleep
endcase

;? run --entry case_yield_pinned => assertion "panic: yield: called with preemption disabled"
case yield_pinned
        call    preempt_disable
        call    yield
endcase

;? run --entry case_p_in_handler => assertion "panic: sem_p: called in an interrupt handler"
case p_in_handler
        in_handler sem_p
endcase

;? run --entry case_check_in_handler => assertion "panic: signal_check: called in an interrupt handler"
case check_in_handler
        in_handler signal_check
endcase

;? run --entry case_release_in_handler => assertion "panic: sleeplock_release: called in an interrupt handler"
case release_in_handler
        in_handler sleeplock_release
endcase

;? run --entry case_sleep_unlocked => assertion "panic: sleep: this CPU does not hold the lock"
case sleep_unlocked
        mov     edx, offset l
        call    sleep
endcase

;? run --entry case_release => assertion "panic: sleeplock_release: this process does not hold the lock"
case release
        on      sleeplock_release, z
endcase

;? run --entry case_acquire_twice => assertion "panic: sleeplock_acquire: this process already holds"
case acquire_twice
        on      sleeplock_acquire, z
        on      sleeplock_acquire, z
endcase

;? run --entry case_unmask => assertion "panic: irq_unmask: no irq_mask to undo"
case unmask
        call    irq_unmask
endcase

;? run --entry case_enable => assertion "panic: preempt_enable: no preempt_disable to undo"
case enable
        call    preempt_enable
endcase

;? run --entry case_panic => assertion "panic: case_panic: so 42"
case panic
        panic   "so ", 42
endcase

;? run --entry case_overflow => assertion "panic: stack_overflow: the kernel stack is full" "recurse"
case overflow
        call    recurse
endcase

proc recurse
        call    recurse
        ret
endp

;? run --entry case_unlock => assertion "panic: spin_unlock: this CPU does not hold the lock"
;? run --entry case_unlock -D LOCK=LOCK_DIJKSTRA => assertion "panic: spin_unlock: this CPU does not hold the lock"
case unlock
        on      spin_unlock, l
endcase

;? run --entry case_lock_twice -D LOCK=LOCK_DIJKSTRA => assertion "panic: spin_lock: this CPU already holds the lock"
;? run --entry case_lock_twice => assertion "panic: spin_lock: this CPU already holds the lock"
case lock_twice
        on      spin_lock, l
        on      spin_lock, l
endcase
