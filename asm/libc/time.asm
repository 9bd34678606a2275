; Clocks and sleeps. A unit of the machine's time counts as 10 microseconds, and every clock starts at 0.
; In the explorer there is no time: a sleep is over at once, and so is the patience of a timed wait.

.include "common.asm"

.scope libc

.equ UNITS_A_SECOND, 100_000
.equ NANOSECONDS_A_UNIT, 10_000
.equ LONGEST, 0x7fffffff

.struct timespec
seconds:        .dd 0
nanoseconds:    .dd 0
.ends

; now() -> eax = seconds, edx = the units beyond them
proc now
        mov     eax, [CLOCK_TIME]
        xor     edx, edx
        mov     ecx, UNITS_A_SECOND
        div     ecx
        ret
endp

; units_of(eax = timespec) -> eax = as many units, rounded up, and at most LONGEST
proc units_of
        mov     r8d, [eax + timespec.seconds]
        cmp     r8d, LONGEST / UNITS_A_SECOND - 1
        jae     longest
        imul    r8d, UNITS_A_SECOND
        mov     eax, [eax + timespec.nanoseconds]
        add     eax, NANOSECONDS_A_UNIT - 1
        xor     edx, edx
        mov     ecx, NANOSECONDS_A_UNIT
        div     ecx
        add     eax, r8d
        ret
longest:
        return  LONGEST
endp

; has_passed(eax = timespec) -> CF clear if it has
proc has_passed
        test    r14d, r14d
        jz      done
        call    units_of
        cmp     [CLOCK_TIME], eax
done:   ret
endp

; keep_trying(eax = object, edx = deadline, ecx = routine) -> eax = the routine's answer, or ETIMEDOUT
; Calls routine(object) until it answers something other than EBUSY.
proc keep_trying
        push    ecx
        push    edx
        push    eax
again:  mov     eax, [esp]
        call    [esp + 8]
        cmp     eax, EBUSY
        jne     done
        pause
        mov     eax, [esp + 4]
        call    has_passed
        jc      again
        mov     eax, ETIMEDOUT
done:   add     esp, 12
        ret
endp

; doze(eax = units) -> eax = 0
proc doze
        test    r14d, r14d
        jz      done
        test    eax, eax
        jz      done
        mov     [CPU_TIMER], eax
        wfi                             ; interrupts are masked, so no handler is needed
        mov     dword [CPU_TIMER], 0
done:   pause
        return  0
endp

function sched_yield
        pause
        return  0
endp
synonyms sched_yield, pthread_yield, thrd_yield

function usleep, 1
        add     eax, 9
        xor     edx, edx
        mov     ecx, 10
        div     ecx
        jmp     doze
endp

function nanosleep, 1
        call    units_of
        jmp     doze
endp
synonyms nanosleep, thrd_sleep

function sleep, 1
        push    0
        push    eax
        mov     eax, esp
        call    units_of
        add     esp, 8
        jmp     doze
endp

function time, 1
        mov     r8d, eax
        call    now
        test    r8d, r8d
        jz      done
        mov     [r8d], eax
done:   ret
endp

function clock
        imul    eax, [CLOCK_TIME], 10
        ret
endp

function clock_gettime, 2
        mov     eax, edx
        mov     edx, NANOSECONDS_A_UNIT
        jmp     tell_time
endp

function timespec_get, 1
        mov     edx, NANOSECONDS_A_UNIT
        call    tell_time
        return  1
endp

function gettimeofday, 1
        mov     edx, 10
        jmp     tell_time
endp

; tell_time(eax = where to put seconds and a fraction, edx = the fraction's parts in a unit) -> eax = 0
proc tell_time
        mov     r8d, eax
        mov     r9d, edx
        call    now
        imul    edx, r9d
        mov     [r8d], eax
        mov     [r8d + 4], edx
        return  0
endp

.endscope
