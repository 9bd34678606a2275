/* 64-bit arithmetic on a 32-bit machine: a generator of random numbers, and long multiplication. */
typedef unsigned long long wide;
enum { LIMBS = 48 };

static unsigned a[LIMBS], b[LIMBS], product[2 * LIMBS];

static wide next(wide *state) {
    *state ^= *state << 13;
    *state ^= *state >> 7;
    *state ^= *state << 17;
    return *state * 0x2545f4914f6cdd1dULL;
}

unsigned one_round(unsigned seed) {
    wide state = seed + 0x9e3779b97f4a7c15ULL;
    unsigned sum = 0;
    for (int i = 0; i < 1000; i++) {
        wide value = next(&state);
        a[i % LIMBS] = value >> (i & 31);
        b[i % LIMBS] = __builtin_bswap32(value);
        sum += __builtin_clz(value >> 32 | 1);
    }
    for (int i = 0; i < LIMBS; i++) {
        wide carry = 0;
        for (int j = 0; j < LIMBS; j++) {
            carry += (wide)a[i] * b[j] + product[i + j];
            product[i + j] = carry;
            carry >>= 32;
        }
        product[i + LIMBS] = carry;
    }
    return sum + product[LIMBS];
}
