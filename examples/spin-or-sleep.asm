; Measures spinning against sleeping as the critical section grows.
;
; Going to sleep and being woken costs a few hundred steps, whatever the wait. Spinning costs as many
; steps as the wait lasts. So a spin lock is cheaper round a short section and a semaphore round a
; long one. The table shows busy time for each turn, summed over the CPUs, beyond the section itself.
; It reads the clock, which stands still in the explorer, so it is only for `run` and `debug`.
;
; Source: Bovet and Cesati, 1.6.5.4.
;
;? run => ok
;       spinning wins in the first rows, and sleeping in the last

.include "kernel/sync/par.asm"

.equ WORKERS,   4
.equ ROUNDS,    10
.equ LONGEST,   2560
.cpus 4

spinlock  spinning
semaphore sleeping, 1

; The workers get the lock, and the way to use it, from these.
enter:  .dd 0
leave:  .dd 0
which:  .dd 0
length: .dd 0                           ; of the critical section, in units of time

now:    .instance counter

.macro measure result, the_lock, acquire, release
        mov     dword [which], offset the_lock
        mov     dword [enter], offset acquire
        mov     dword [leave], offset release
        call    cost_of_a_turn
        mov     result, eax
.endm

proc main
        kprintf "section  spinning  sleeping\n"
        mov     edi, 10
next:   mov     [length], edi
        measure ebx, spinning, spin_lock, spin_unlock
        measure esi, sleeping, sem_p, sem_v
        kprintf "%7d%10d%10d\n", edi, ebx, esi
        shl     edi, 2
        cmp     edi, LONGEST
        jbe     next
        xor     eax, eax
        ret
endp

proc cost_of_a_turn
        call    busy_time
        push    eax
        PAR_FOR WORKERS, worker
        call    busy_time
        pop     edx
        sub     eax, edx
        xor     edx, edx
        mov     ecx, WORKERS * ROUNDS
        div     ecx
        sub     eax, [length]
        ret
endp

; busy_time() -> eax = the time that the CPUs have spent not idle, since boot
proc busy_time
        mov     eax, offset now
        call    counters_read
        mov     eax, [now + counter.time]
        imul    eax, [now + counter.cpus]
        sub     eax, [now + counter.idle_time]
        ret
endp

proc worker
        mov     ebx, ROUNDS
again:  mov     eax, [which]
        call    [enter]
        mov     ecx, [CLOCK_TIME]
        add     ecx, [length]
work:   probe   progress                ; this loop stands for useful work
        cmp     [CLOCK_TIME], ecx
        js      work
        mov     eax, [which]
        call    [leave]
        dec     ebx
        jnz     again
        xor     eax, eax
        ret
endp
