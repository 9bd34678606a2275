; Dijkstra's lock from loads and stores, and three mistakes in its printing.
;
; A CPU waits until nobody from `lastid` round to itself wants the lock. Then it claims the lock,
; and backs off if anyone else has. The figure has three mistakes, and BUG picks the one to keep.
; asm/locks/dijkstra.asm is the lock to use.
;
; Source: Bach, fig. 12.6.
;
;? explore -D BUG=SCAN => exclusion
;       the search for rivals starts at 1, and overlooks CPU 0
;? explore -D BUG=WRAP => deadlock "CPU 0 spins"
;       the ring wraps to 1, so once `lastid` has left 0, CPU 0 never comes to itself
;? explore -D BUG=GLOBAL --cpus 3 --check starvation => starvation "'lock_a'"
;       two locks share one `lastid`, and using one resets the other's turn
;? explore -D BUG=GLOBAL --cpus 3 --check starvation -D FIX => ok
;       each lock has its own
;? explore --check starvation -D FIX => ok
;       safe, and nobody starves
;? explore --check starvation -D FIX --cpus 3 => ok
;       nor with three CPUs

.equ FIX,       0
.equ BUG,       SCAN
.equ SCAN,      1
.equ WRAP,      2
.equ GLOBAL,    3
.equ MISTAKE,   FIX ? 0 : BUG
.equ MOST_CPUS, 8
.cpus 2

.equ OUTSIDE,   0
.equ WAITING,   1
.equ CLAIMING,  2

.struct sem
val:    .space 4 * MOST_CPUS
lastid: .dd 0
.ends

.sync
lock_a: .instance sem
.sync
lock_b: .instance sem
.sync
lastid: .dd 0

proc _start                             ; eax = us, ebx = the number of CPUs
        assert  ebx <= MOST_CPUS, "raise MOST_CPUS"
        mov     esi, offset lock_a
.if BUG == GLOBAL
        cmp     eax, 2
        jb      chosen
        mov     esi, offset lock_b      ; CPUs from 2 up never touch lock_a
chosen:
.endif
        lea     edi, [esi + sem.lastid]
.if MISTAKE == GLOBAL
        mov     edi, offset lastid
.endif

again:  call    Pprim
        call    Vprim
        choose  ecx, 2                  ; go round again, any number of times, or stop
        test    ecx, ecx
        jnz     again
        ret
endp

; Both take the lock in esi, and the address of its `lastid` in edi.
proc Pprim
        probe   want, esi
retry:  mov     ecx, [edi]
        mov     dword [esi + sem.val + eax*4], WAITING
defer:  cmp     ecx, eax
        je      claim
        cmp     dword [esi + sem.val + ecx*4], OUTSIDE
        jne     retry
        inc     ecx
        cmp     ecx, ebx
        jb      defer
        mov     ecx, MISTAKE == WRAP ? 1 : 0
        jmp     defer

claim:  mov     dword [esi + sem.val + eax*4], CLAIMING
        mov     ecx, MISTAKE == SCAN ? 1 : 0
rivals: cmp     ecx, eax
        je      next
        cmp     dword [esi + sem.val + ecx*4], CLAIMING
        je      retry
next:   inc     ecx
        cmp     ecx, ebx
        jb      rivals
        mov     [edi], eax
        probe   acquire, esi
        ret
endp

proc Vprim
        probe   release, esi
        lea     ecx, [eax + 1]
        cmp     ecx, ebx
        jb      pass
        xor     ecx, ecx
pass:   mov     [edi], ecx
        mov     dword [esi + sem.val + eax*4], OUTSIDE
        ret
endp
