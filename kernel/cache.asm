; The buffer cache (Bach, fig. 12.14): finding the one buffer for a block. blockio.asm moves the data.
;
; A buffer's semaphore is held by whoever uses it. A hash queue's semaphore covers that queue, and
; the `device` and `block` of the buffers on it. free_lock, a spin lock because the disk's interrupt
; releases buffers, covers the free list.
;
; Nobody waits for a buffer while holding a hash queue, and nobody holds two hash queues.
;
; A process that finds its block pins the buffer before it lets go of the hash queue, and a pinned
; buffer is never given to another block. Bach instead lets that happen, and has the process check
; when it wakes. But it has then waited for a block that it never asked for, which can deadlock
; processes that hold two blocks each, even though they all take them in the same order.

.scope kernel
.export buf, getblk, brelse

.equ NO_DEVICE, -1

; buf.busy
.equ HELD,      1
.equ WRITING,   2                       ; bawrite has given it to the disk

.struct buf
next_free:      .dd 0                   ; under free_lock; the two links come first, for insque
prior_free:     .dd 0
itself:         .dd 0                   ; its own address, to tell it from a stray pointer
pins:           .dd 0                   ; under free_lock
busy:           .dd 0                   ; 0 while it is on the free list
dirty:          .dd 0                   ; 1 if the disk's copy is older; changed under free_lock too
valid:          .dd 0                   ; 1 if `data` is the block's
next_hashed:    .dd 0
device:         .dd NO_DEVICE
block:          .dd 0
turn:           .instance sem
io:             .instance request
data:           .space BLOCK_SIZE
.ends

.struct hash_queue
turn:           .instance sem
first:          .dd 0
.ends

hash_queues: .type hash_queue
.rept NHASH
        sem_data 1
        .dd     0
.endr

buffers:        .instance buf, NBUF

spinlock free_lock
free_list:      .dd free_list, free_list        ; least recently used first
buffers_end:    .dd buffers                     ; past the last buffer ever used
waiting:        .dd 0                           ; how many are owed a V on any_free
semaphore any_free, 0

.sync
closed:         .dd 0                   ; 1 once the machine is shutting down
semaphore reopened, 0                   ; never

; Panics unless eax is a buffer that some process holds. Any will do: one may hand a buffer to another.
.macro require_buffer
        require eax >= offset buffers, eax, " is not a buffer"
        require eax < offset buffers + NBUF * buf.size, eax, " is not a buffer"
        require [eax + buf.itself] == eax, eax, " is not a buffer"
        require [eax + buf.busy] == HELD, "the buffer is not held"
.endm

; getblk(eax = device, edx = block) -> eax = its buffer, locked; or -1 if there is no such disk
; Does not read the block: unless buf.valid is set, the data is left over from another.
proc getblk
        may_sleep
        cmp     dword [closed], 0
        jne     too_late
        push    ebx
        push    esi
        push    edi
        mov     esi, eax
        mov     edi, edx
        mov     r8d, entries.start
        call    dev_lookup
        mov     eax, -1
        jz      done
        mov     eax, esi
        call    queue_for
        mov     ebx, eax
again:  mov     eax, ebx
        call    sem_p
        call    lookup
        test    eax, eax
        jz      miss
        call    await_cached
        jmp     done
miss:   call    reassign_free
        test    eax, eax
        jz      again
done:   pop     edi
        pop     esi
        pop     ebx
        ret
too_late:
        mov     eax, offset reopened
        jmp     sem_p
endp

; The next three are parts of getblk, and share its registers: esi = the device, edi = the block,
; ebx = their hash queue, which is held on entry.

; lookup() -> eax = the block's buffer, or 0
proc lookup
        mov     eax, [ebx + hash_queue.first]
        jmp     check
next:   mov     eax, [eax + buf.next_hashed]
check:  test    eax, eax
        jz      done
        cmp     [eax + buf.block], edi
        jne     next
        cmp     [eax + buf.device], esi
        jne     next
done:   ret
endp

; await_cached(eax = the block's buffer) -> eax = the same, locked
; Releases the hash queue.
proc await_cached
        push    ebp
        mov     ebp, eax
        take    [free_lock]
        inc     dword [ebp + buf.pins]
        drop    [free_lock]
        mov     eax, ebx
        call    sem_v                   ; before the wait: the buffer's holder may need this queue
        lea     eax, [ebp + buf.turn]
        call    sem_p
        mov     eax, ebp
        call    claim_pinned
        require [ebp + buf.device] == esi, "a pinned buffer was given to another block"
        require [ebp + buf.block] == edi, "a pinned buffer was given to another block"
        tally   [counters + counter.cache_hits]
        mov     eax, ebp
        pop     ebp
        ret
endp

; reassign_free() -> eax = a locked buffer that now stands for the block, or 0 to start again
; Releases the hash queue.
proc reassign_free
        push    ebp
        call    take_free
        mov     ebp, eax
        mov     eax, ebx
        call    sem_v                   ; before evict takes the victim's queue
        test    ebp, ebp
        jz      none_free
        mov     eax, ebp
        call    evict
        test    eax, eax
        jz      give_back

        mov     eax, ebx
        call    sem_p
        call    lookup                  ; while the queue was open, another may have brought it in
        test    eax, eax
        jnz     overtaken
        probe   renew, [ebp + buf.turn] ; its place in the lock order was the old block's
        mov     [ebp + buf.device], esi
        mov     [ebp + buf.block], edi
        mov     eax, [ebx + hash_queue.first]
        mov     [ebp + buf.next_hashed], eax
        mov     [ebx + hash_queue.first], ebp
        mov     eax, ebx
        call    sem_v
        tally   [counters + counter.cache_misses]
        mov     eax, ebp
        pop     ebp
        ret

none_free:
        mov     eax, offset any_free
        call    sem_p
        jmp     retry
overtaken:
        mov     eax, ebx
        call    sem_v
give_back:
        mov     eax, ebp
        call    brelse
retry:  xor     eax, eax
        pop     ebp
        ret
endp

; queue_for(eax = device, edx = block) -> eax = their hash queue
proc queue_for
        add     eax, edx
        xor     edx, edx
        mov     ecx, NHASH
        div     ecx
        imul    eax, edx, hash_queue.size
        add     eax, offset hash_queues
        ret
endp

; take_free() -> eax = the least recently used buffer that nobody wants, locked; or 0
; After 0 the caller must do P on any_free. It is counted here, under the lock, so a buffer that is
; released before it gets there still wakes it.
proc take_free
        push    ebx
        take    [free_lock]
        mov     ebx, [buffers_end]
        cmp     ebx, offset buffers + NBUF * buf.size
        je      search
        add     dword [buffers_end], buf.size           ; one that has never been used
        mov     [ebx + buf.itself], ebx
        mov     dword [ebx + buf.turn + sem.value], 1
        insque  ebx, offset free_list

search: mov     ebx, offset free_list
next:   mov     ebx, [ebx + buf.next_free]
        cmp     ebx, offset free_list
        je      none
        cmp     dword [ebx + buf.pins], 0
        jne     next
        lea     eax, [ebx + buf.turn]
        call    sem_cp                  ; against the lock order, so it must not wait
        test    eax, eax
        jz      next
        remque  eax, ebx
        mov     dword [ebx + buf.busy], HELD
        jmp     done
none:   inc     dword [waiting]
        xor     ebx, ebx
done:   drop    [free_lock]
        mov     eax, ebx
        pop     ebx
        ret
endp

; claim_pinned(eax = a buffer that the caller has pinned, and whose semaphore it has now taken)
proc claim_pinned
        mov     r8d, eax
        take    [free_lock]
        require [r8d + buf.busy] == 0, "the buffer's semaphore was free before the buffer was"
        remque  eax, r8d
        mov     dword [r8d + buf.busy], HELD
        dec     dword [r8d + buf.pins]
        drop    [free_lock]
        ret
endp

; evict(eax = a locked buffer) -> eax = 1 if it now stands for no block; 0 if its block is wanted
; A delayed write goes out while the buffer is still locked and still hashed. Whoever wants that
; block meanwhile waits for the buffer, and so can neither change it nor read the disk's old copy.
proc evict
        push    ebx
        push    esi
        push    edi
        mov     ebx, eax
        mov     edi, 1
        cmp     dword [ebx + buf.device], NO_DEVICE
        je      done
        cmp     dword [ebx + buf.dirty], 0
        je      clean
        call    write_out
clean:  mov     eax, [ebx + buf.device]
        mov     edx, [ebx + buf.block]
        call    queue_for
        mov     esi, eax
        call    sem_p                   ; from here on, nobody can find it and pin it
        take    [free_lock]
        cmp     dword [ebx + buf.pins], 0
        sete    dil
        drop    [free_lock]
        test    edi, edi
        jz      leave
        mov     eax, esi
        mov     edx, ebx
        call    unhash
leave:  mov     eax, esi
        call    sem_v
done:   mov     eax, edi
        pop     edi
        pop     esi
        pop     ebx
        ret
endp

; unhash(eax = hash queue, edx = a buffer on it)
; The caller holds both.
proc unhash
        add     eax, hash_queue.first - buf.next_hashed
search: mov     ecx, eax
        mov     eax, [ecx + buf.next_hashed]
        cmp     eax, edx
        jne     search
        mov     eax, [edx + buf.next_hashed]
        mov     [ecx + buf.next_hashed], eax
        mov     dword [edx + buf.device], NO_DEVICE
        mov     dword [edx + buf.valid], 0
        ret
endp

; brelse(eax = a locked buffer)
; Never sleeps, so an interrupt handler may call it.
proc brelse
        require_buffer
        push    ebx
        mov     ebx, eax
        take    [free_lock]
        mov     dword [ebx + buf.busy], 0
        mov     eax, [free_list + buf.prior_free]
        cmp     dword [ebx + buf.device], NO_DEVICE
        jne     link
        mov     eax, offset free_list   ; nothing worth keeping: first to be used again
link:   insque  ebx, eax
        ; V inside the lock. Outside, take_free could find the buffer listed but not to be had,
        ; and go to sleep after the wakeups below.
        lea     eax, [ebx + buf.turn]
        call    sem_v
        call    wake_waiting
        drop    [free_lock]
        pop     ebx
        ret
endp

; wake_waiting()
; The caller holds free_lock. All are woken, since any of them may now find its block cached and
; leave the free buffer to the next.
proc wake_waiting
next:   cmp     dword [waiting], 0
        je      done
        dec     dword [waiting]
        mov     eax, offset any_free
        call    sem_v
        jmp     next
done:   ret
endp

.endscope
