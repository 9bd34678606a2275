; Shutdown writes every block that was delayed by then, though other processes run on. Each case calls
; close_cache, as shutdown does, and then looks at the disk.

.include "../cases.asm"

semaphore holding, 0
.sync
written: .dd 0

.macro close
        call    kernel.close_cache
        assert  eax == 0
.endm

; The blocks are delayed, on their way, or held for good.
;? run --entry case_held --cpus 1 => ok
;? explore --entry case_held --strategy random --schedules 30 => ok|incomplete
case held
        put     bdwrite, 1, 11
        put     bdwrite, 2, 22
        fork    hog
        on      sem_p, holding
        get     bread, 2
        put     bawrite, 3, 33
        close
        assert_on_disk 1, 11
        assert_on_disk 2, 22
        assert_on_disk 3, 33
        poweroff 0
endcase

proc hog
        get     bread, 1
        on      sem_v, holding
        ret
endp

; A process that would write for ever is stopped, and its last write is kept.
;? explore --entry case_late -D SWAP --strategy bounded --preemptions 1 => ok|incomplete
;? explore --entry case_late --strategy random --schedules 300 => ok|incomplete
;? run --entry case_late --cpus 3 => ok
case late
        put     bdwrite, 2, 22
        race    scribe, finish
endcase

proc finish
        close
        mov     ebx, [written]
        mov     eax, 1
        call    read_raw
        assert  [raw_block] >= ebx, "write ", ebx, " was delayed, and is not on the disk"
        poweroff 0
endp

proc scribe
next:   inc     esi
        put     bdwrite, 1, esi
        mov     [written], esi
        pause
        jmp     next
endp

; A delayed write that fails at shutdown fails the run.
;? run --entry case_lost => failed "a delayed write failed"
case lost
        put     bdwrite, 5000, 1
endcase

; A buffer is delayed after shutdown's bsync has passed it. That write is kept, and the next getblk sleeps.
;? run --entry case_passed --cpus 1 => ok
case passed
        get     getblk, 1
        mov     ebx, eax
        put     bdwrite, 2, 22
        fork    straggler, ebx
        close
        assert_on_disk 1, 11
        poweroff 0
endcase

; straggler(eax = a locked buffer)
proc straggler
        mov     dword [eax + buf.data], 11
        call    bdwrite
        get     getblk, 3
        assert  0 == 1, "getblk returned during shutdown"
        ret
endp

; Once the cache is closed, no bdwrite returns: its write would be lost.
;? run --entry case_closed => ok
case closed
        get     getblk, 1
        fork    latecomer, eax
        await   lined_up
        close
        mov     dword [written], 1
        linger
        poweroff 0
endcase

; latecomer(eax = a locked buffer)
proc latecomer
        mov     dword [lined_up], 1
        await   written
        call    bdwrite
        assert  0 == 1, "bdwrite returned after shutdown"
        ret
endp
