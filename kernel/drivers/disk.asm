; The disk driver. A disk serves one request at a time, so the driver queues them, in order of
; arrival, and each interrupt starts the next. Nobody sleeps in here: a request says what to call
; when it is done.

.scope kernel
.export request

.struct request
next:           .dd 0
command:        .dd 0                   ; DISK_READ or DISK_WRITE
block:          .dd 0
address:        .dd 0
result:         .dd 0                   ; 0, or -1 if it failed
on_done:        .dd 0                   ; on_done(eax = request), called from the interrupt
finished:       .instance sem           ; for a caller that waits
.ends

.struct disk
first:          .dd 0                   ; the request that the disk is working on
last:           .dd 0
.ends

driver disk_driver, 0, 0, 0, disk_start

; disk_start(eax = dev, edx = request) -> eax = 0
proc disk_start
        mov     ecx, [eax + dev.state]
        mov     dword [edx + request.next], 0
        mov     r8d, [ecx + disk.last]
        mov     [ecx + disk.last], edx
        cmp     dword [ecx + disk.first], 0
        je      was_idle
        mov     [r8d + request.next], edx
        jmp     done
was_idle:
        mov     [ecx + disk.first], edx
        call    disk_issue
done:   xor     eax, eax
        ret
endp

; disk_issue(eax = dev, edx = request)
proc disk_issue
        mov     eax, [eax + dev.registers]
        mov     ecx, [edx + request.block]
        mov     [eax + DISK_BLOCK], ecx
        mov     ecx, [edx + request.address]
        mov     [eax + DISK_ADDRESS], ecx
        mov     ecx, [edx + request.command]
        mov     [eax + DISK_COMMAND], ecx
        cmp     ecx, DISK_READ
        jne     writing
        tally   [counters + counter.disk_reads]
        ret
writing:
        tally   [counters + counter.disk_writes]
        ret
endp

; disk_interrupt(eax = dev)
proc disk_interrupt
        push    ebx
        push    esi
        mov     esi, [eax + dev.registers]
        mov     r8d, [esi + DISK_STATUS]
        test    r8d, DISK_DONE
        jz      done
        ; Acknowledge before starting the next request. Afterwards, that one might have ended
        ; too, and this would wipe its interrupt.
        mov     dword [esi + DISK_ACK], 1

        mov     ecx, [eax + dev.state]
        mov     ebx, [ecx + disk.first]
        require ebx != 0, "the disk finished a request that the driver did not start"
        and     r8d, DISK_ERROR
        jz      record
        mov     r8d, -1
record: mov     [ebx + request.result], r8d
        mov     edx, [ebx + request.next]
        mov     [ecx + disk.first], edx
        test    edx, edx
        jz      report
        call    disk_issue
report: mov     eax, ebx
        call    [ebx + request.on_done]
done:   pop     esi
        pop     ebx
        ret
endp

.endscope
