; Dijkstra's lock for any number of CPUs, from loads and stores alone: Pprim and Vprim of Bach's
; fig. 12.6, with its three mistakes mended (examples/dijkstra.asm shows each).
;
; A CPU defers to every contender between `turn` and itself, round the ring, so none starves. Then
; it claims the lock and looks for a rival claim, so no two enter.

.include "common.asm"

.scope locks
.export dijkstra_lock, dijkstra_acquire, dijkstra_release

.equ OUTSIDE,   0
.equ WAITING,   1
.equ CLAIMING,  2

.struct dijkstra_lock
turn:   .dd 0
stage:  .space 4 * MAX_CPUS
.ends

.macro dijkstra_lock name, copies=1
        declare name, dijkstra_lock, copies
.endm

; Moves a register on to the next CPU of the ring.
.macro advance cpu, cpus
        inc     cpu
        cmp     cpu, cpus
        jb      within
        xor     cpu, cpu
within:
.endm

proc dijkstra_acquire
        push    ebx
        mov     ebx, [CPU_COUNT]
        cpuid   ecx
        probe   want, eax
again:  mov     edx, [eax + dijkstra_lock.turn]
        mov     dword [eax + dijkstra_lock.stage + ecx*4], WAITING
        mfence                          ; a long wait must not fill the store buffer
defer:  cmp     edx, ecx
        je      claim
        cmp     dword [eax + dijkstra_lock.stage + edx*4], OUTSIDE
        jne     retry
        advance edx, ebx
        jmp     defer

claim:  mov     dword [eax + dijkstra_lock.stage + ecx*4], CLAIMING
        mfence                          ; or two claims could each wait, unseen, in a store buffer
rivals: advance edx, ebx
        cmp     edx, ecx
        je      taken
        cmp     dword [eax + dijkstra_lock.stage + edx*4], CLAIMING
        jne     rivals
retry:  pause
        jmp     again

taken:  mov     [eax + dijkstra_lock.turn], ecx
        probe   acquire, eax
        pop     ebx
        ret
endp

proc dijkstra_release
        cpuid   ecx
        mov     edx, ecx
        advance edx, [CPU_COUNT]
        probe   release, eax
        mov     [eax + dijkstra_lock.turn], edx
        mov     dword [eax + dijkstra_lock.stage + ecx*4], OUTSIDE
        ret
endp

.endscope
