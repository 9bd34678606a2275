; The 22nd Fibonacci number, by recursion: calls and the stack.
.text
round:  mov     eax, 22
fib:    cmp     eax, 2
        jl      done
        push    ebx
        push    eax
        dec     eax
        call    fib
        mov     ebx, eax
        pop     eax
        sub     eax, 2
        call    fib
        add     eax, ebx
        pop     ebx
done:   ret
