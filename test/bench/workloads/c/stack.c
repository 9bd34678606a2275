/* An interpreter for a stack machine, which runs the Collatz sequence: a switch, as a jump table. */
enum { PUSH, LOAD, STORE, ADD, MULTIPLY, DIVIDE, REMAINDER, LESS, JUMP, UNLESS, END };

static const signed char code[] = {
    PUSH, 1, LOAD, 0, LESS, UNLESS, 44,                            /* 0: while 1 < n */
    LOAD, 1, PUSH, 1, ADD, STORE, 1,                               /* 7: steps += 1 */
    LOAD, 0, PUSH, 2, REMAINDER, UNLESS, 35,                       /* 14: if n % 2 */
    LOAD, 0, PUSH, 3, MULTIPLY, PUSH, 1, ADD, STORE, 0, JUMP, 0, END, END,  /* 21: n = 3n + 1 */
    LOAD, 0, PUSH, 2, DIVIDE, STORE, 0, JUMP, 0,                   /* 35: else n /= 2 */
    END,
};

__attribute__((noinline)) static int run(const signed char *program, int n) {
    int stack[8], *top = stack, variables[2] = { n, 0 };
    for (const signed char *pc = program;;) {
        switch (*pc++) {
        case PUSH: *++top = *pc++; break;
        case LOAD: *++top = variables[*pc++]; break;
        case STORE: variables[*pc++] = *top--; break;
        case ADD: top--, top[0] += top[1]; break;
        case MULTIPLY: top--, top[0] *= top[1]; break;
        case DIVIDE: top--, top[0] /= top[1]; break;
        case REMAINDER: top--, top[0] %= top[1]; break;
        case LESS: top--, top[0] = top[0] < top[1]; break;
        case JUMP: pc = program + *pc; break;
        case UNLESS: pc = *top-- ? pc + 1 : program + *pc; break;
        default: return variables[1];
        }
    }
}

unsigned one_round(unsigned seed) {
    unsigned sum = 0;
    for (int i = 0; i < 10; i++) sum += run(code, 1000 + (seed + i) % 5000);
    return sum;
}
