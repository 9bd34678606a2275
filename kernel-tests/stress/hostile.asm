; User processes make system calls with hostile numbers, pointers, counts and stack pointers, and
; kill one another. The kernel must come out of it whole: main ends them all, and finds every
; slot, buffer and semaphore free.
;
;? run -D NBUF=2 -D CLOCK_TICK=300 --input 'one\ntwo\n' --cpus 1 => ok
;? run -D NBUF=2 -D CLOCK_TICK=300 --input 'one\ntwo\n' --cpus 2 => ok
;? run -D NBUF=2 -D CLOCK_TICK=300 --input 'one\ntwo\n' --cpus 3 => ok
;? run -D NBUF=2 -D CLOCK_TICK=300 --input 'one\ntwo\n' --cpus 4 --model tso => ok

.include "../harness.asm"

.equ FUZZERS,   4
.equ CALLS,     40                      ; by each
.equ WAVES,     3

canary: .dd 0x5a5a5a5a, 0x5a5a5a5a
.expect [canary] == 0x5a5a5a5a && [canary + 4] == 0x5a5a5a5a

proc main
        mov     ebp, WAVES
wave:   mov     ebx, FUZZERS
start:  mov     eax, fuzzer
        call    spawn_user
        dec     ebx
        jnz     start
        choose  eax, CALLS
        call    sleep_ticks
        call    massacre
        dec     ebp
        jnz     wave

        xor     ebx, ebx
buffer: xor     eax, eax
        mov     edx, ebx
        call    bread
        assert  eax != -1
        inc     ebx
        cmp     ebx, NBUF
        jb      buffer
        xor     ebx, ebx
sleepers:
        assert  [kernel.user_semaphores + ebx] >= 0, "a semaphore counts a dead sleeper"
        add     ebx, sem.size
        cmp     ebx, NUSERSEM * sem.size
        jb      sleepers
        assert  [kernel.counting] == 0, "the clock counts for a dead sleeper"
        xor     eax, eax
        ret
endp

; Kills until no child is left.
proc massacre
again:  mov     ebx, NPROC
next:   mov     eax, ebx
        mov     edx, SIGKILL
        call    kill
        dec     ebx
        cmp     ebx, 1
        ja      next
        call    wait
        test    eax, eax
        jns     again
        ret
endp

.user

room:   .space 2 * BLOCK_SIZE

values: .dd 0, 0, 0, 1, 1, 2, 3, 4, 5, 6, 7, 8, 9, 15, 16, 31, 32, 511, 512, 1023, 1024, NPROC, NPROC + 1
        .dd -1, -2, -4, -512, 0x7fffffff, 0x80000000, 0x40000000, DEV_TERMINAL, DEV_TERMINAL
        .dd room, room, room, room + 1, room + 2, canary, main, CONSOLE, VECTORS, kernel.processes
        .dd __user_data_start - 1, __user_data_start - 4, __user_data_end, __user_data_end - 1
        .dd __user_data_end - 4, __user_data_end - 511, __user_code_end, __user_code_end - 1
        .dd fuzzer, fuzzer, fuzzer + 1, fuzzer + 4
.equ VALUE_COUNT, 54

.macro any_value register
        choose  register, VALUE_COUNT
        mov     register, [values + register*4]
.endm

; It needs no stack, so it can point esp anywhere.
proc fuzzer
        mov     ebp, CALLS
next:   any_value esp
        any_value eax
        any_value edx
        any_value ecx
        choose  r8d, SYS_COUNTERS + 3
        cmp     r8d, SYS_EXIT
        jne     chosen
        any_value r8d
chosen: syscall r8d
        dec     ebp
        jnz     next
        ret                             ; most likely a fault
endp

slack:  .space BLOCK_SIZE               ; the end of user data, where the calls may write
