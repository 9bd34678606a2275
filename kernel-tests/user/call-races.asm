; A system call meets another process at each of its steps. The cases call the kernel's routines directly.

.include "../cases.asm"

.user
info:   .instance procinfo
.kernel

; A semaphore is set as someone goes to sleep on it. Either the sleeper gets the place, or the call fails.
;? explore --entry case_set --strategy bounded --preemptions 1 => ok|incomplete
case set
        race    setter, sleeper
endcase

proc setter
        xor     eax, eax
        mov     edx, 1
        call    kernel.sys_sem_set
        test    eax, eax
        jz      done
        on      sem_v, kernel.user_semaphores
done:   ret
endp

proc sleeper
        on      sem_p, kernel.user_semaphores
        ret
endp

; A process is described as it exits and is reaped. It is there whole, or not at all.
;? explore --entry case_describe --strategy bounded --preemptions 1 => ok|incomplete
;? explore --entry case_describe --check races --strategy random --schedules 30 => ok|incomplete
case describe
        fork    yield
        race    describer, wait
endcase

proc describer
        mov     eax, 2
        mov     edx, offset info
        call    kernel.sys_process
        test    eax, eax
        js      done
        assert  [info + procinfo.parent] == 1
done:   ret
endp
