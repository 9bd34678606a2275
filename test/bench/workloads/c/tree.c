/* An AVL tree: pointers, recursion and calls. */
struct node { struct node *child[2]; int key, height; };

static struct node pool[1000];
static int used;

static int height(struct node *n) { return n ? n->height : 0; }

static struct node *measure(struct node *n) {
    int left = height(n->child[0]), right = height(n->child[1]);
    n->height = 1 + (left > right ? left : right);
    return n;
}

static struct node *rotate(struct node *n, int side) {
    struct node *top = n->child[side];
    n->child[side] = top->child[!side];
    top->child[!side] = measure(n);
    return measure(top);
}

static struct node *insert(struct node *n, int key) {
    if (!n) {
        pool[used] = (struct node){ .key = key, .height = 1 };
        return &pool[used++];
    }
    int side = key > n->key;
    struct node *below = n->child[side] = insert(n->child[side], key);
    if (below->height - height(n->child[!side]) < 2) return measure(n);
    if (height(below->child[!side]) > height(below->child[side])) n->child[side] = rotate(below, !side);
    return rotate(n, side);
}

static unsigned walk(struct node *n, unsigned depth) {
    return n ? walk(n->child[0], depth + 1) * 3 + n->key * depth + walk(n->child[1], depth + 1) : 0;
}

unsigned one_round(unsigned seed) {
    struct node *root = 0;
    for (used = 0; used < 1000;) {
        seed = seed * 1103515245 + 12345;
        root = insert(root, seed >> 12);
    }
    return walk(root, 1);
}
