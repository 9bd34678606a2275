; The sieve of Eratosthenes as a pipeline of Occam processes.
;
; Each stage prints the first number that it gets, which is a prime, and passes on those that the
; prime does not divide. A channel has no buffer and no end-of-file, so the stream's end must be a
; message too, and every stage must pass it on.
;
; Source: Tarkov, 3.11.
;
;? run => deadlock "on 'pipes[1]'"
;       the first stage keeps the end to itself, and the next waits on its channel
;? run -D FIX --check races,order => ok
;       prints the first ten primes

.include "kernel/sync/channel.asm"

.equ FIX,       0
.equ STAGES,    10
.equ LIMIT,     40
.equ END,       0
.cpus 4

channel pipes, STAGES + 1

proc main
        PAR     source, stages, sink
        ret
endp

proc source
        mov     ebx, 2
next:   SEND    pipes, ebx
        inc     ebx
        cmp     ebx, LIMIT
        jbe     next
        SEND    pipes, END
        xor     eax, eax
        ret
endp

proc stages
        PAR_FOR STAGES, stage
        ret
endp

proc stage                              ; eax = its number
        imul    esi, eax, channel.size  ; it reads pipes[eax], and writes the next
        RECEIVE [pipes + esi], edi
        cmp     edi, END
        je      ended
        print   edi, "\n"
next:   RECEIVE [pipes + esi], ebx
        cmp     ebx, END
        je      ended
        xor     edx, edx
        div     edi
        test    edx, edx
        jz      next
        SEND    [pipes + esi + channel.size], ebx
        jmp     next
ended:
.if FIX
        SEND    [pipes + esi + channel.size], END
.endif
        xor     eax, eax
        ret
endp

proc sink
next:   RECEIVE [pipes + STAGES * channel.size]
        cmp     eax, END
        jne     next
        ret
endp
