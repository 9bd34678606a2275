; Reading and writing through the buffer cache.
;
; A transfer that fails leaves its buffer neither valid nor locked. If the caller is waiting, it
; gets -1. If it has gone on, after bdwrite or bawrite, the next bsync returns -1 instead.

.scope kernel
.export bread, bwrite, bdwrite, bawrite, bsync

write_lost:     .dd 0                   ; under free_lock: -1 if there is a failure to report
dirtied:        .dd 0                   ; under free_lock: set by each delayed write, for close_cache

semaphore sync_turn, 1                  ; one bsync at a time, for the sake of:
sync_request:   .instance request

; bread(eax = device, edx = block) -> eax = its buffer, locked and valid; or -1
proc bread
        may_sleep
        call    getblk
        test    eax, eax
        js      done
        cmp     dword [eax + buf.valid], 0
        jne     done
        push    eax
        lea     edx, [eax + buf.io]
        mov     ecx, DISK_READ
        call    transfer
        test    eax, eax
        pop     eax
        js      failed
        mov     dword [eax + buf.valid], 1
done:   ret
failed: call    brelse
        mov     eax, -1
        ret
endp

; bwrite(eax = a locked buffer) -> eax = 0 once the block is on the disk, or -1
; Releases the buffer.
proc bwrite
        may_sleep
        require_buffer
        push    eax
        call    write_out
        mov     edx, eax
        pop     eax
        push    edx
        call    brelse
        pop     eax
        ret
endp

; bdwrite(eax = a locked buffer)
; Releases it, to be written when it is evicted or at the next bsync.
proc bdwrite
        require_buffer
        call    mark_dirty
        jmp     brelse
endp

; bawrite(eax = a locked buffer)
; Starts the write and returns. The disk's interrupt releases the buffer.
proc bawrite
        may_sleep
        require_buffer
        call    mark_dirty              ; until it is written, so that bsync does not pass it by
        mov     dword [eax + buf.busy], WRITING
        lea     edx, [eax + buf.io]
        mov     dword [edx + request.on_done], offset bawrite_done
        mov     ecx, DISK_WRITE
        probe   handoff, [eax + buf.turn]
        jmp     start_transfer
endp

; bawrite_done(eax = the buffer's request)
proc bawrite_done
        push    ebx
        lea     ebx, [eax - buf.io]
        probe   adopt, [ebx + buf.turn]
        mov     dword [ebx + buf.busy], HELD
        mov     edx, [eax + request.result]
        mov     eax, ebx
        call    mark_written
        mov     eax, ebx
        pop     ebx
        jmp     brelse
endp

; bsync() -> eax = 0, or -1 if any delayed write has failed since the last bsync
; Returns once every block given to bdwrite or bawrite before the call is on the disk.
proc bsync
        may_sleep
        push    ebx
        mov     eax, offset sync_turn
        call    sem_p
        mov     ebx, offset buffers - buf.size
        take    [free_lock]
next:   add     ebx, buf.size
        cmp     ebx, [buffers_end]
        jae     done
        cmp     dword [ebx + buf.dirty], 0
        je      next
        inc     dword [ebx + buf.pins]
        drop    [free_lock]
        mov     eax, ebx
        call    flush_pinned
        take    [free_lock]
        jmp     next
done:   mov     ebx, [write_lost]
        mov     dword [write_lost], 0
        drop    [free_lock]
        mov     eax, offset sync_turn
        call    sem_v
        mov     eax, ebx
        pop     ebx
        ret
endp

; close_cache() -> eax as bsync
; Returns with free_lock held, and every block that was ever given to bdwrite or bawrite written.
; Other processes may delay more writes during a bsync, but only of buffers that they have by now.
proc close_cache
        push    ebx
        xor     ebx, ebx
        mov     dword [closed], 1
        take    [free_lock]
again:  mov     dword [dirtied], 0
        drop    [free_lock]
        call    bsync
        or      ebx, eax
        take    [free_lock]
        cmp     dword [dirtied], 0
        jne     again
        mov     eax, ebx
        pop     ebx
        ret
endp

; flush_pinned(eax = a buffer that bsync has pinned)
; Never waits for a holder, who may be the caller, or be waiting for it. A held buffer is written as
; it stands, and stays dirty.
proc flush_pinned
        push    ebx
        mov     ebx, eax
        lea     eax, [ebx + buf.turn]
        call    sem_cp
        test    eax, eax
        mov     eax, ebx
        jz      held
        call    claim_pinned
        mov     eax, ebx
        cmp     dword [ebx + buf.dirty], 0
        je      release                 ; someone wrote it meanwhile
        call    write_out
release:
        mov     eax, ebx
        pop     ebx
        jmp     brelse

held:   mov     edx, offset sync_request
        mov     ecx, DISK_WRITE
        probe   glance, [ebx + buf.data], BLOCK_SIZE    ; the holder may be changing it: hence still dirty
        call    transfer
        probe   cancel, [ebx + buf.data]
        mov     r8d, eax
        take    [free_lock]
        or      [write_lost], r8d
        dec     dword [ebx + buf.pins]
        call    wake_waiting            ; it may be free by now, and passed over for our pin
        drop    [free_lock]
        pop     ebx
        ret
endp

; write_out(eax = a locked buffer) -> eax = 0 or -1
proc write_out
        push    ebx
        mov     ebx, eax
        lea     edx, [ebx + buf.io]
        mov     ecx, DISK_WRITE
        call    transfer
        mov     edx, eax
        mov     eax, ebx
        pop     ebx
        jmp     mark_written
endp

; mark_dirty(eax = a locked buffer)
; Keeps eax.
proc mark_dirty
        mov     r8d, eax
        mov     dword [r8d + buf.valid], 1
        take    [free_lock]
        mov     dword [r8d + buf.dirty], 1
        mov     dword [dirtied], 1
        drop    [free_lock]
        mov     eax, r8d
        ret
endp

; mark_written(eax = a locked buffer, edx = the write's result) -> eax = that result
; If the buffer was dirty, a failure has also lost a write that nobody waited for. That is noted
; in the same stretch that cleans it, or a bsync could miss both.
proc mark_written
        mov     r8d, eax
        mov     r9d, edx
        inc     edx
        mov     [r8d + buf.valid], edx
        take    [free_lock]
        cmp     dword [r8d + buf.dirty], 0
        je      done
        mov     dword [r8d + buf.dirty], 0
        or      [write_lost], r9d
done:   drop    [free_lock]
        mov     eax, r9d
        ret
endp

; transfer(eax = buffer, edx = request, ecx = DISK_READ or DISK_WRITE) -> eax = 0 or -1
; Sleeps until the disk has done it.
proc transfer
        push    edx
        mov     dword [edx + request.on_done], offset transfer_done
        call    start_transfer
        mov     eax, [esp]
        add     eax, request.finished
        call    sem_p
        pop     edx
        mov     eax, [edx + request.result]
        ret
endp

proc transfer_done
        add     eax, request.finished
        jmp     sem_v
endp

; start_transfer(eax = buffer, edx = request, ecx = DISK_READ or DISK_WRITE)
proc start_transfer
        mov     [edx + request.command], ecx
        mov     ecx, [eax + buf.block]
        mov     [edx + request.block], ecx
        lea     ecx, [eax + buf.data]
        mov     [edx + request.address], ecx
        mov     eax, [eax + buf.device]
        mov     r8d, entries.start
        jmp     dev_call
endp

.endscope
