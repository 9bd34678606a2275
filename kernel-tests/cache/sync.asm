; Whatever else goes on, a block that was delayed before a bsync is on the disk after it, and bsync
; keeps no buffer from anyone.

.equ NBUF, 1

.include "../cases.asm"

held:   .dd 0

proc sync
        call    bsync
        assert  eax == 0
        ret
endp

proc update
        put     bdwrite, 1, 12
        ret
endp

proc evict
        get     getblk, 2
        jmp     brelse
endp

; The block is written again meanwhile.
;? explore --entry case_update --strategy bounded --preemptions 1 => ok|incomplete
;? explore --entry case_update -D SWAP --strategy bounded --preemptions 1 => ok|incomplete
;? explore --entry case_update --model tso --check races,order --strategy random --schedules 30 => ok|incomplete
case update
        put     bdwrite, 1, 11
        race    sync, update
        call    wait_all
        call    sync
        assert_on_disk 1, 12
        call    evict
endcase

; The block is evicted meanwhile.
;? explore --entry case_evict --strategy bounded --preemptions 1 => ok|incomplete
;? explore --entry case_evict --model tso --check races,order --strategy random --schedules 30 => ok|incomplete
case evict
        put     bdwrite, 1, 11
        race    sync, evict
        call    wait_all
        assert_on_disk 1, 11
endcase

; The block is held, and its holder lets go and asks for another while bsync has it pinned.
;? explore --entry case_held --strategy bounded --preemptions 1 => ok|incomplete
;? explore --entry case_held --model tso --check races,order --strategy random --schedules 30 => ok|incomplete
case held
        put     bdwrite, 1, 11
        get     bread, 1
        mov     [held], eax
        race    sync, move_on
        call    wait_all
        assert_on_disk 1, 11
endcase

proc move_on
        mov     eax, [held]
        call    brelse
        jmp     evict
endp

; Two calls find the block held. They must not share one request to the disk.
;? explore --entry case_two --strategy bounded --preemptions 1 => ok|incomplete
;? explore --entry case_two --model tso --check races,order --strategy random --schedules 30 => ok|incomplete
case two
        put     bdwrite, 1, 11
        get     bread, 1
        race    sync, sync
        call    wait_all
        assert_on_disk 1, 11
endcase

; The second call starts only when the first has ended.
;? run --entry case_in_turn --cpus 1 => ok
case in_turn
        put     bdwrite, 1, 11
        get     bread, 1
        fork    sync
        fork    sync
        call    yield
        assert  [kernel.buffers + buf.pins] == 1
endcase

; The block is on its way to the disk, and the interrupt releases it.
;? explore --entry case_async --strategy bounded --preemptions 1 => ok|incomplete
;? explore --entry case_async --model tso --check races,order --strategy random --schedules 30 => ok|incomplete
case async
        put     bawrite, 1, 11
        call    sync
        assert_on_disk 1, 11
        call    evict
endcase
