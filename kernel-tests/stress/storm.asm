; Everything at once. Workers pick at random among the kernel's routines, and check that each keeps
; the registers, the stack and the interrupt flag that it should. They signal one another, leave
; orphans and fill the process table, while main goes on replacing those that end.
;
;? run -D NBUF=2 -D NPROC=8 -D KERNEL_STACK=512 -D TIME_SLICE=100 -D LIVES=8 -D ROUNDS=5 --input 'a\nb\n' --cpus 1 => ok
;? run -D NBUF=2 -D NPROC=8 -D KERNEL_STACK=512 -D TIME_SLICE=100 -D LIVES=8 -D ROUNDS=5 --input 'a\nb\n' --cpus 2 => ok
;? run -D NBUF=2 -D NPROC=8 -D KERNEL_STACK=512 -D TIME_SLICE=100 -D LIVES=8 -D ROUNDS=5 --input 'a\nb\n' --cpus 3 --check races,order => ok
;? run -D NBUF=2 -D NPROC=8 -D KERNEL_STACK=512 -D TIME_SLICE=100 -D LIVES=8 -D ROUNDS=5 --input 'a\nb\n' --cpus 4 --model tso => ok

.include "../harness.asm"

.equ WORKERS,   6
.equ LIVES,     12                      ; workers in all
.equ ROUNDS,    10
.equ BLOCKS,    4                       ; on each of two disks

semaphore mutex, 1
.expect [mutex] == 1
sleeplock door
spinlock guard
inside:  .dd 0
updates: .space 4 * 2 * BLOCKS

proc main
        xor     ebp, ebp
next:   cmp     ebp, WORKERS
        jb      start
        call    wait
start:  mov     eax, worker
        call    spawn                   ; the table may be full
        inc     ebp
        cmp     ebp, LIVES
        jb      next
        jmp     wait_all
endp

actions: .dd update, update, pair, bsync, exclude, knock, nap, yield, signal, breed, speak, listen, shield
.equ ACTIONS, 13

proc worker
        call    getpid
        imul    ebx, eax, 1000
.irp register, esi, edi, ebp, r12d, r13d, r14d, r15d
        mov     register, ebx
.endr
        push    ROUNDS
again:  choose  eax, ACTIONS
        call    [actions + eax*4]
        call    getpid
        imul    eax, 1000
.irp register, ebx, esi, edi, ebp, r12d, r13d, r14d, r15d
        assert  register == eax, "a register was not kept"
.endr
        pushf
        pop     eax
        and     eax, FLAG_INTERRUPTS
        assert  eax != 0, "interrupts were left masked"
        dec     dword [esp]
        jnz     again
        pop     eax
        ret
endp

; fetch(eax = one of the 2 * BLOCKS) -> eax = its buffer, counted once more
proc fetch
        push    eax
        mov     edx, eax
        shr     edx, 1
        and     eax, 1
        call    bread
        pop     ecx
        assert  [eax + buf.data] == [updates + ecx*4], "block ", ecx, " is stale"
        inc     dword [updates + ecx*4]
        inc     dword [eax + buf.data]
        ret
endp

proc store
        choose  edx, 3
        jmp     [writers + edx*4]
writers: .dd bwrite, bdwrite, bawrite
endp

proc update
        choose  eax, 2 * BLOCKS
        call    fetch
        jmp     store
endp

; One process at a time holds two buffers, so two are enough for all.
proc pair
.if NBUF > 1
        on      sleeplock_acquire, door
        choose  eax, BLOCKS
        call    fetch
        push    eax
        choose  eax, BLOCKS
        add     eax, BLOCKS
        call    fetch
        call    store
        pop     eax
        call    store
        on      sleeplock_release, door
.endif
        ret
endp

proc exclude
        on      sem_p_interruptible, mutex
        test    eax, eax
        js      done
        inc     dword [inside]
        call    yield
        assert  [inside] == 1
        dec     dword [inside]
        on      sem_v, mutex
done:   ret
endp

proc knock
        on      sleeplock_acquire, door
        on      sleeplock_release, door
        ret
endp

proc nap
        push    dword [CLOCK_TIME]
        choose  eax, 4
        imul    edx, eax, CLOCK_TICK
        add     [esp], edx
        call    sleep_ticks
        pop     edx
        mov     ecx, [CLOCK_TIME]
        test    ecx, ecx
        jz      done                    ; the explorer has no time
        test    eax, eax
        js      done
        assert  ecx >= edx, "woken early"
done:   ret
endp

proc signal
        choose  eax, 2 * WORKERS
        add     eax, 2
        choose  edx, 2
        imul    edx, SIGTERM - SIGKILL
        add     edx, SIGKILL
        jmp     kill
endp

proc breed
        mov     eax, nap
        call    spawn
        choose  eax, 2
        test    eax, eax
        jz      wait
        ret
endp

proc speak
        tprintf "%d has more to say than the terminal holds\n", ebx
        ret
endp

proc listen
        sub     esp, 8
        mov     eax, DEV_TERMINAL
        mov     edx, esp
        mov     ecx, 8
        call    dev_read
        add     esp, 8
        ret
endp

proc shield
        call    preempt_disable
        call    irq_mask
        on      spin_lock, guard
        on      wakeup, guard
        on      spin_unlock, guard
        call    irq_unmask
        jmp     preempt_enable
endp
