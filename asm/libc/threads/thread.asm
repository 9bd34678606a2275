; Threads. Each has a CPU to itself: thread n runs on CPU n, and main is thread 0. Only a program that
; makes more threads than there can be CPUs uses a CPU a second time.
;
; Every wait in this folder is a loop that changes nothing until it succeeds. So nothing remembers who
; came first, any waiter may win, and a waiting thread adds no states for the explorer to visit. For
; that the loop must make no call, which would write to the stack.

.include "../common.asm"

.ifndef main
.error "threads need a program that starts at main"
.endif

.scope libc

.equ MAX_THREADS, 16384
.equ PATIENCE, 1 << 20                  ; how many busy CPUs pthread_create tries before it gives up

; A pthread_t is the address of one of these.
.struct thread
ended:  .dd 0
result: .dd 0
.ends

threads:        .instance thread, MAX_THREADS
created:        .dd 0
.sync threads, 4                        ; main's `ended`; `create` marks the others

; Attributes make no difference: a thread that nobody joins costs nothing.
function pthread_create, 3
        mov     edx, ecx
        mov     ecx, [esp + FOURTH]
        jmp     create
endp

; create(eax = where to put its pthread_t, edx = routine, ecx = argument) -> eax = 0
proc create
        push    esi
        mov     esi, 1
        lock xadd [created], esi
        inc     esi
        cmp     esi, MAX_THREADS
        jae     give_up
        lea     r8d, [threads + thread.size * esi]
        mov     [eax], r8d              ; before it runs, since it may look
        probe   sync, [r8d + thread.ended]
        probe   signal, r8d
        mov     eax, esi
        cmp     esi, MAX_CPUS
        jb      begin

        mov     r8d, PATIENCE
search: dec     r8d
        jz      give_up
        mov     eax, r8d
        and     eax, MAX_CPUS - 1
        jz      search                  ; CPU 0 would run main again
        call    start_cpu
        jz      done
        pause
        jmp     search

give_up:
        mov     eax, MAX_CPUS           ; there is no such CPU, so the run ends and says so
begin:  call    start_cpu
done:   pop     esi
        return  0
endp

; thread_main(eax = this CPU, edx = routine, ecx = argument, esi = the thread's number)
proc thread_main
        probe   await, [threads + thread.size * esi]
        mov     r15d, esi
        sub     r15d, eax
        xor     esi, esi
        sub     esp, 12
        push    ecx
        call    edx
        jmp     finish
endp

function pthread_exit, 1
        jmp     finish
endp
synonyms pthread_exit, thrd_exit

; finish(eax = result)
proc finish
        mov     ebx, eax
        call    run_destructors
        call    self
        mov     [eax + thread.result], ebx
        lock inc dword [eax + thread.ended]
        halt
endp

function pthread_self
        jmp     self
endp
synonyms pthread_self, thrd_current

proc self
        cpuid   eax
        add     eax, r15d
        lea     eax, [threads + thread.size * eax]
        ret
endp

function pthread_join, 2
        jmp     join
endp

; join(eax = thread, edx = where to put its result, or 0) -> eax = 0 or EDEADLK
proc join
        mov     r8d, eax
        lea     ecx, [eax - threads]
        cmp     ecx, thread.size * MAX_THREADS
        jae     unknown
        call    self
        cmp     eax, r8d
        je      itself
        mfence
        shr     ecx, 3
        probe   join, r8d, ecx
again:  cmp     dword [r8d + thread.ended], 0
        jne     ended
        pause
        jmp     again
ended:  probe   resume
        test    edx, edx
        jz      done
        mov     eax, [r8d + thread.result]
        mov     [edx], eax
done:   return  0
itself: return  EDEADLK
unknown:
        misuse  "pthread_join: this pthread_t was not set by pthread_create"
        ret
endp

function pthread_detach
        return  0
endp
synonyms pthread_detach, thrd_detach

function pthread_equal, 2
        cmp     eax, edx
        sete    al
        movzx   eax, al
        ret
endp
synonyms pthread_equal, thrd_equal

.endscope

.include "keys.asm"
