; How a Delta is carried out. delta.asm has its terms and its macros, and is the file to include.
;
; To the tools, a Delta that sleeps wants the semaphore that stopped it, a rise in a value is a V,
; and a fall is a P that sets no lock order: nothing is held while the rest is waited for.

.scope kernel

; Calls one of the two routines of the term at esi, for the Delta at ebx. With none, gives eax = 1.
.macro call_term which
        mov     eax, 1
        mov     r8d, [esi + term.operation]
        mov     r8d, [r8d + which]
        test    r8d, r8d
        jz      none
        mov     eax, [esi + term.semaphore]
        mov     edx, esi
        mov     ecx, [ebx + delta.pid]
        call    r8d
none:
.endm

; Steps esi to the next term of the Delta at ebx, and goes to `again` if there is one.
.macro next_term again
        sub     esi, term.size
        cmp     esi, [ebx + delta.last]
        jae     again
.endm

; delta_run(eax = the first term, edx = the last)
proc delta_run
        may_sleep
        push    ebx
        push    esi
        own_pid ecx
        push    ecx                     ; our `delta`
        push    edx
        push    eax
        mov     ebx, esp
        take    [delta_lock]
        call    delta_attempt
        mov     esi, eax
        test    esi, esi
        jz      done
        mov     eax, [ebx + delta.pid]
        mov     [errands + eax*4], ebx
        probe   want, esi
        sleep_in [delta_sleepers], [delta_lock], [esi]  ; whoever wakes us has done our actions
        probe   cancel, esi
done:   drop    [delta_lock]
        call    delta_report
        add     esp, delta.size
        pop     esi
        pop     ebx
        ret
endp

; delta_try(eax = the first term, edx = the last) -> eax = 1 if it was carried out, else 0
; Never sleeps, so an interrupt handler may call it.
proc delta_try
        push    ebx
        push    esi
        read_own ecx, current
        test    ecx, ecx
        jz      idle
        mov     ecx, [ecx + process.pid]
idle:   push    ecx
        push    edx
        push    eax
        mov     ebx, esp
        take    [delta_lock]
        call    delta_attempt
        mov     esi, eax
        drop    [delta_lock]
        call    delta_report
        xor     eax, eax
        test    esi, esi
        setz    al
        add     esp, delta.size
        pop     esi
        pop     ebx
        ret
endp

; delta_attempt(ebx = Delta) -> eax = the semaphore that stops it, or 0 if it was carried out
; The caller holds delta_lock, as for the next three.
proc delta_attempt
        call    delta_obstacle
        test    eax, eax
        jnz     done
        call    delta_act
        call    delta_serve_sleepers
        xor     eax, eax
done:   ret
endp

; delta_obstacle(ebx = Delta) -> eax = the first semaphore whose test fails, or 0
proc delta_obstacle
        push    esi
        mov     esi, [ebx + delta.first]
next:   call_term operation.test
        test    eax, eax
        jz      stopped
        next_term next
        xor     eax, eax
        pop     esi
        ret
stopped:
        mov     eax, [esi + term.semaphore]
        pop     esi
        ret
endp

; delta_act(ebx = a Delta whose tests all pass)
proc delta_act
        push    esi
        push    edi
        mov     esi, [ebx + delta.first]
next:   mov     eax, [esi + term.operation]
        cmp     dword [eax + operation.action], 0
        je      skip
        call_term operation.test
        require eax != 0, "an earlier term of this Delta took what a later one needs"
        mov     edi, [esi + term.semaphore]
        push    dword [edi + dsem.value]
        call_term operation.action
        pop     eax
        cmp     [edi + dsem.value], eax
        setl    byte [esi + term.lowered]
        jle     skip
        probe   up, edi
skip:   next_term next
        pop     edi
        pop     esi
        ret
endp

; delta_serve_sleepers()
; One Delta may let an older one go, so the search starts again after each.
proc delta_serve_sleepers
        push    ebx
        push    esi
again:  mov     esi, [delta_sleepers + waitq.first]
next:   test    esi, esi
        jz      done
        mov     ebx, esi
        errand_of ebx
        call    delta_obstacle
        test    eax, eax
        jz      serve
        mov     esi, [esi + process.next_waiter]
        jmp     next
serve:  call    delta_act
        mov     eax, offset delta_sleepers
        mov     edx, esi
        call    waitq_wake
        jmp     again
done:   pop     esi
        pop     ebx
        ret
endp

; delta_report(ebx = Delta)
; Tells the tools what it took. That is left to its own process, since a probe speaks for whoever runs it.
proc delta_report
        push    esi
        mov     esi, [ebx + delta.first]
next:   cmp     dword [esi + term.lowered], 0
        je      skip
        mov     eax, [esi + term.semaphore]
        probe   try, eax
        probe   down, eax
skip:   next_term next
        pop     esi
        ret
endp

.endscope
