; How a test says that it has failed, and the functions that programs for other verifiers call.

.include "common.asm"

.scope libc

; The values that the `nondet` functions give. Unsigned ones start at 0.
.default NONDET_MIN, -2
.default NONDET_MAX, 8

function abort
        misuse  "abort() was called"
        ret
endp

function __VERIFIER_error
        misuse  "the error function was reached"
        ret
endp
synonyms __VERIFIER_error, reach_error

function __VERIFIER_assert, 1
        assert  eax != 0, "__VERIFIER_assert failed"
        ret
endp

; For objects that were compiled with the host's headers.
function __assert_fail, 1
        failwith eax
endp

function __VERIFIER_assume, 1
        test    eax, eax
        jz      false
        ret
false:  abandon
endp

function __VERIFIER_nondet_bool
        choose  eax, 2
        ret
endp
synonyms __VERIFIER_nondet_bool, __VERIFIER_nondet__Bool

function __VERIFIER_nondet_uint
        choose  eax, NONDET_MAX + 1
        xor     edx, edx
        ret
endp
synonyms __VERIFIER_nondet_uint, __VERIFIER_nondet_uchar, __VERIFIER_nondet_ushort, __VERIFIER_nondet_unsigned
synonyms __VERIFIER_nondet_uint, __VERIFIER_nondet_ulong, __VERIFIER_nondet_ulonglong, __VERIFIER_nondet_size_t

; The explorer tries the small choices first, so the negative values come last.
function __VERIFIER_nondet_int
        choose  eax, NONDET_MAX - NONDET_MIN + 1
        cmp     eax, NONDET_MAX
        jle     done
        neg     eax
        add     eax, NONDET_MAX
done:   cdq
        ret
endp
synonyms __VERIFIER_nondet_int, __VERIFIER_nondet_char, __VERIFIER_nondet_short, __VERIFIER_nondet_long
synonyms __VERIFIER_nondet_int, __VERIFIER_nondet_longlong

.endscope
