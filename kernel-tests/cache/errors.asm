; An error reaches the caller, and leaves the buffer neither locked nor valid. Block 5 is bad, and
; the disk has 1,024.
;
;? run --disk-error 0:5 --cpus 1 => ok
;? run --disk-error 0:5 --cpus 3 --model tso => ok

.equ NBUF, 1

.include "../harness.asm"

proc main
.irp bad, 5, 1024, -1
        get     bread, bad
        assert  eax == -1
        put     bwrite, bad, 7
        assert  eax == -1
        call    bsync
        assert  eax == 0, "the writer has been told already"
        get     getblk, bad
        assert  [eax + buf.valid] == 0
        call    brelse
.irp later, bdwrite, bawrite
        put     later, bad, 7
        call    bsync
        assert  eax == -1
        call    bsync
        assert  eax == 0
.endr
        put     bdwrite, bad, 7
        put     bwrite, 1, 11
        assert  eax == 0, "the victim's failure is not this writer's"
        call    bsync
        assert  eax == -1
        put     bdwrite, bad, 7
        put     bwrite, bad, 8
        call    bsync
        assert  eax == -1, "the delayed write was lost with the later one"
.endr
.irp unit, 3, DEV_TERMINAL, DEV_SPARE, MAX_DEVICES, -1
        get     bread, 0, unit
        assert  eax == -1
.endr
.irp unit, DEV_TERMINAL, DEV_SPARE, MAX_DEVICES, -1
        get     getblk, 0, unit
        assert  eax == -1
.endr
        assert_on_disk 1, 11
        xor     eax, eax
        ret
endp
