/* Shortest paths through a grid, with a binary heap of structs. */
enum { SIDE = 32, CELLS = SIDE * SIDE };

struct entry { int distance; short x, y; };

static struct entry heap[4 * CELLS];
static int size, best[SIDE][SIDE];
static unsigned char cost[SIDE][SIDE];

static void put(struct entry entry) {
    int at = size++;
    for (; at > 0 && heap[(at - 1) / 2].distance > entry.distance; at = (at - 1) / 2) heap[at] = heap[(at - 1) / 2];
    heap[at] = entry;
}

static struct entry take(void) {
    struct entry first = heap[0], last = heap[--size];
    int at = 0;
    for (int child; (child = 2 * at + 1) < size; at = child) {
        if (child + 1 < size && heap[child + 1].distance < heap[child].distance) child++;
        if (heap[child].distance >= last.distance) break;
        heap[at] = heap[child];
    }
    heap[at] = last;
    return first;
}

unsigned one_round(unsigned seed) {
    static const signed char step[] = { 0, 1, 0, -1, 0 };
    for (int i = 0; i < CELLS; i++) {
        seed = seed * 1103515245 + 12345;
        cost[i / SIDE][i % SIDE] = 1 + (seed >> 28);
        best[i / SIDE][i % SIDE] = 1 << 30;
    }
    for (put((struct entry){ 0, 0, 0 }); size > 0;) {
        struct entry here = take();
        for (int way = 0; way < 4; way++) {
            unsigned x = here.x + step[way], y = here.y + step[way + 1];
            if (x >= SIDE || y >= SIDE || here.distance + cost[x][y] >= best[x][y]) continue;
            best[x][y] = here.distance + cost[x][y];
            put((struct entry){ best[x][y], x, y });
        }
    }
    return best[SIDE - 1][SIDE - 1];
}
