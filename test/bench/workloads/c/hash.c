/* A hash table with open addressing: inserts, look-ups and removals of pseudo-random keys. */
enum { SLOTS = 4096, EMPTY = 0, REMOVED = 1 };

static struct { unsigned key; unsigned short count; } table[SLOTS];

static unsigned mix(unsigned x) {
    x = (x ^ x >> 16) * 0x45d9f3b;
    return x ^ x >> 13;
}

static int find(unsigned key) {
    for (unsigned at = mix(key) % SLOTS;; at = (at + 1) % SLOTS)
        if (table[at].key == key || table[at].key == EMPTY) return at;
}

unsigned one_round(unsigned seed) {
    unsigned sum = 0;
    for (int i = 0; i < SLOTS; i++) table[i].key = table[i].count = 0;
    for (int i = 0; i < 6000; i++) {
        seed = seed * 1103515245 + 12345;
        unsigned key = 2 + (seed >> 8) % 2500;
        int at = find(key);
        table[at].key = key;
        sum += ++table[at].count;
        if (i % 16 == 0) table[at].key = REMOVED;
    }
    return sum;
}
