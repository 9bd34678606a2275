; Producers and consumers on the mini-kernel: what `npm start` runs.
;
; Bakers put loaves on a shelf with room for two, and customers take them off. Three semaphores
; keep the shelf in order. Each sale is added to a ledger on the disk, through the buffer cache,
; and the log goes through the terminal's driver.
;
;? run => ok "shows 6 loaves"
;? run --seed 2 --cpus 8 => ok "shows 6 loaves"
;
; Every schedule tells a different story, and ends with the same ledger.

.include "kernel/kernel.asm"
.cpus 4

.equ PAIRS,     3                       ; of a baker and a customer
.equ LOAVES,    2                       ; for each
.equ ROOM,      2
.equ TOTAL,     PAIRS * LOAVES
.equ LEDGER,    1                       ; its block on the first disk

.struct ledger
sold:   .dd 0
sum:    .dd 0                           ; of the loaves' numbers
.ends

semaphore spaces, ROOM
semaphore loaves, 0
semaphore shelf_turn, 1
shelf:          .space 4 * ROOM
baked:          .dd 0
bought:         .dd 0

proc main
        push    ebx
        tprintf "%d bakers, %d customers and a shelf for %d loaves\n\n", PAIRS, PAIRS, ROOM
        call    open_ledger
        mov     ebx, 1
hire:   mov     eax, baker
        mov     edx, ebx
        call    spawn
        mov     eax, customer
        mov     edx, ebx
        call    spawn
        inc     ebx
        cmp     ebx, PAIRS
        jbe     hire
reap:   call    wait
        test    eax, eax
        jns     reap
        call    close_ledger
        xor     eax, eax
        pop     ebx
        ret
endp

; baker(eax = which)
proc baker
        mov     ebx, eax
        mov     ebp, LOAVES
bake:   mov     eax, ebx                ; each has an oven of its own speed
        call    sleep_ticks
        mov     eax, offset spaces
        call    sem_p
        mov     eax, offset shelf_turn
        call    sem_p
        mov     eax, offset baked
        call    next_place
        mov     esi, [baked]
        mov     [eax], esi
        mov     eax, offset shelf_turn
        call    sem_v
        cpuid   eax
        tprintf "cpu %d   baker %d bakes loaf %d\n", eax, ebx, esi
        mov     eax, offset loaves
        call    sem_v
        dec     ebp
        jnz     bake
        xor     eax, eax
        ret
endp

; customer(eax = which)
proc customer
        mov     ebx, eax
        mov     ebp, LOAVES
buy:    mov     eax, offset loaves
        call    sem_p
        mov     eax, offset shelf_turn
        call    sem_p
        mov     eax, offset bought
        call    next_place
        mov     esi, [eax]
        mov     eax, offset shelf_turn
        call    sem_v
        cpuid   eax
        tprintf "cpu %d   %24scustomer %d buys loaf %d\n", eax, offset nothing, ebx, esi
        mov     eax, offset spaces
        call    sem_v
        mov     eax, esi
        call    record_sale
        dec     ebp
        jnz     buy
        xor     eax, eax
        ret
nothing: .asciz ""
endp

; next_place(eax = the address of a count) -> eax = the place on the shelf whose turn it is
proc next_place
        inc     dword [eax]
        mov     eax, [eax]
        xor     edx, edx
        mov     ecx, ROOM
        div     ecx
        lea     eax, [shelf + edx*4]
        ret
endp

; lock_ledger() -> eax = its buffer. The buffer's own semaphore is all the locking that it needs.
proc lock_ledger
        mov     eax, DEV_DISK
        mov     edx, LEDGER
        call    bread
        require eax != -1, "cannot read block ", LEDGER, " of the first disk"
        ret
endp

proc open_ledger
        call    lock_ledger
        mov     dword [eax + buf.data + ledger.sold], 0
        mov     dword [eax + buf.data + ledger.sum], 0
        jmp     bdwrite
endp

; record_sale(eax = loaf)
proc record_sale
        push    eax
        call    lock_ledger
        pop     edx
        inc     dword [eax + buf.data + ledger.sold]
        add     [eax + buf.data + ledger.sum], edx
        jmp     bdwrite
endp

proc close_ledger
        call    lock_ledger
        assert  [eax + buf.data + ledger.sold] == TOTAL, "a sale was lost"
        assert  [eax + buf.data + ledger.sum] == TOTAL * (TOTAL + 1) / 2, "a loaf was sold twice"
        push    dword [eax + buf.data + ledger.sold]
        call    bwrite
        require eax == 0, "cannot write block ", LEDGER, " of the first disk"
        mov     eax, offset totals
        call    counters_read
        pop     eax
        tprintf "\nthe ledger on disk shows %d loaves, each sold once\n", eax
        tprintf "cache: %d hits, %d miss; ", [totals + counter.cache_hits], [totals + counter.cache_misses]
        tprintf "disk: %d read, %d write\n", [totals + counter.disk_reads], [totals + counter.disk_writes]
        ret
totals: .instance counter
endp
