; The half of getblk that the book leaves to the reader, and two traps in it.
;
; On a miss, getblk takes a free buffer and gives it the block, holding one hash queue at a time.
; Meanwhile another process may have done the same, so it must look again. And brelse must unlock
; the buffer before it lets go of the free list. kernel/cache.asm is built this way.
;
; Each CPU stands for a process. Block k is in hash queue k % 2, and the free list is a set of bits.
;
; Source: Bach, 12.3.3.1.
;
;? explore -D BUG=NO_RECHECK => assertion "gets a second buffer"
;       two processes miss together, and one block gets two buffers
;? explore -D BUG=LATE_V -D BUFFERS=1 => deadlock "any_free"
;       a buffer on the free list is still locked, so a process waits for one in vain
;? explore -D FIX => ok
;? explore -D FIX -D BUFFERS=1 => ok

.include "asm/models/semaphore.asm"

.equ FIX,               0
.equ BUG,               NO_RECHECK
.equ NO_RECHECK,        1
.equ LATE_V,            2
.equ MISTAKE,           FIX ? 0 : BUG
.equ BUFFERS,           2
.equ BLOCKS,            2               ; numbered from 1
.equ ROUNDS,            1
.cpus 2

model_semaphore queues, 1, 2
model_semaphore buffers, 1, BUFFERS
model_semaphore free_lock, 1
model_semaphore any_free, 0
.sync                                   ; `lookup` also reads those of the other queue
blocks:         .space 4 * BUFFERS      ; the block in each buffer, or 0
free_list:      .dd (1 << BUFFERS) - 1
waiting:        .dd 0

; P or V on the hash queue of a block.
.macro on_queue operation, number
        mov     ecx, number
        and     ecx, 1
        operation [queues + ecx*4]
.endm

proc _start
        mov     ebp, ROUNDS
again:  choose  esi, BLOCKS
        inc     esi
        call    getblk
        assert  [blocks + ebx*4] == esi, "getblk(", esi, ") returned the wrong block"
        call    brelse
        dec     ebp
        jnz     again
        ret
endp

; getblk(esi = block) -> ebx = its buffer, locked
proc getblk
again:  on_queue P, esi
        call    lookup
        js      miss
        mov     ebx, eax
        on_queue V, esi
        P       [buffers + ebx*4]
        P       free_lock
        btr     dword [free_list], ebx
        V       free_lock
        cmp     [blocks + ebx*4], esi
        jne     retry
        ret

miss:   P       free_lock
        mov     ebx, BUFFERS
search: dec     ebx
        js      none
        bt      dword [free_list], ebx
        jnc     search
        CP      [buffers + ebx*4]
        jnz     search
        btr     dword [free_list], ebx
        V       free_lock
        on_queue V, esi

        mov     edx, [blocks + ebx*4]
        test    edx, edx
        jz      empty
        on_queue P, edx
        mov     dword [blocks + ebx*4], 0
        on_queue V, edx

empty:  on_queue P, esi
        call    lookup
.if MISTAKE != NO_RECHECK
        jns     beaten
.endif
        assert  eax < 0, "block ", esi, " gets a second buffer"
        mov     [blocks + ebx*4], esi
        on_queue V, esi
        ret

beaten: on_queue V, esi
retry:  call    brelse
        jmp     again

none:   inc     dword [waiting]
        V       free_lock
        on_queue V, esi
        P       any_free
        jmp     again
endp

; lookup(esi = block) -> eax = its buffer; or -1, with SF set
proc lookup
        mov     eax, BUFFERS
next:   dec     eax
        js      done
        cmp     [blocks + eax*4], esi
        jne     next
done:   ret
endp

; brelse(ebx = buffer)
proc brelse
        P       free_lock
        bts     dword [free_list], ebx
.if MISTAKE != LATE_V
        V       [buffers + ebx*4]
.endif
wake:   cmp     dword [waiting], 0
        je      woken
        dec     dword [waiting]
        V       any_free
        jmp     wake
woken:  V       free_lock
.if MISTAKE == LATE_V
        V       [buffers + ebx*4]
.endif
        ret
endp
