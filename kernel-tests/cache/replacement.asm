; The least recently used buffer goes, and a written one is valid without a read: 4 reads and 3 hits.
; A buffer that has not changed goes without a write.
;
;? run --show [counts+counter.disk_reads] --show [counts+counter.cache_hits] => ok [4, 3]

.equ NBUF, 2

.include "../harness.asm"

counts: .instance counter

proc main
.irp number, 1, 2, 1, 3, 1
        get     bread, number
        call    brelse
.endr
        put     bdwrite, 9, 99
        get     bread, 9
        assert  [eax + buf.data] == 99
        call    brelse
        get     bread, 9, 1
        assert  [eax + buf.data] == 0, "another disk's block"
        on      counters_read, counts
        assert  [counts + counter.disk_writes] == 0
        xor     eax, eax
        ret
endp
