/* Makes up a text, compresses it by looking back for matches, and expands it again: bytes and words. */
enum { LENGTH = 8000 };

static unsigned char text[LENGTH + 16], packed[2 * LENGTH], unpacked[LENGTH + 300];
static unsigned short latest[1024];

static int pack(void) {
    int out = 0;
    for (int i = 0; i < 1024; i++) latest[i] = 0;
    for (int at = 0; at < LENGTH;) {
        unsigned slot = (text[at] * 961 + text[at + 1] * 31 + text[at + 2]) % 1024;
        int from = latest[slot], length = 0;
        latest[slot] = at;
        while (from < at && at + length < LENGTH && length < 127 && text[from + length] == text[at + length]) length++;
        if (length < 4) packed[out++] = text[at++];
        else {
            packed[out++] = 128 | length;
            packed[out++] = from >> 8;
            packed[out++] = from;
            at += length;
        }
    }
    return out;
}

unsigned one_round(unsigned seed) {
    static const char *const words[] = { "lock ", "wait ", "the ", "queue ", "signal ", "of ", "a process ", "sleeps. " };
    for (int at = 0; at < LENGTH;) {
        seed = seed * 1103515245 + 12345;
        for (const char *word = words[seed >> 29]; *word;) text[at++] = *word++;
    }
    int size = pack(), out = 0;
    for (int at = 0; at < size; at++) {
        if (packed[at] < 128) unpacked[out++] = packed[at];
        else {
            int length = packed[at] & 127, from = packed[at + 1] << 8 | packed[at + 2];
            for (at += 2; length > 0; length--) unpacked[out++] = unpacked[from++];
        }
    }
    unsigned sum = size;
    for (int at = 0; at < out; at++) sum = sum * 33 + (unpacked[at] == ' ' ? at : unpacked[at]);
    return sum;
}
