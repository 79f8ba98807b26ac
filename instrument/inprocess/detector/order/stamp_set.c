#include "instrument/inprocess/detector/order/stamp_set.h"

#include <string.h>

/* Level 0 holds words. The top level covers 8^9 of them, which is more than 2^32 stamps. */
enum { WORD_BITS = 64, WAY_BITS = 3, WAYS = 1 << WAY_BITS, TOP_LEVEL = 8 };

/* A range with no stamp is a null pointer or a zero word, and a full one has every bit set. */
#define FULL UINT64_MAX

typedef struct stamp_node {
    uint64_t ways[WAYS]; /* words, or nodes of the level below */
    uint64_t absorbed_by;
    size_t references;
} node;

static node *node_of(uint64_t way) {
    return (node *)(uintptr_t)way;
}

static bool is_node(uint64_t way) {
    return way != 0 && way != FULL;
}

static uint64_t retain(uint64_t tree) {
    if (is_node(tree)) {
        node_of(tree)->references++;
    }
    return tree;
}

static void release(pool *nodes, uint64_t tree, int level);

static void release_ways(pool *nodes, const uint64_t *ways, int level) {
    for (int i = 0; level > 0 && i < WAYS; i++) {
        if (is_node(ways[i])) {
            release(nodes, ways[i], level - 1);
        }
    }
}

static void release(pool *nodes, uint64_t tree, int level) {
    if (is_node(tree) && --node_of(tree)->references == 0) {
        release_ways(nodes, node_of(tree)->ways, level);
        pool_give(nodes, node_of(tree));
    }
}

/* Takes over the references in `ways`. */
static uint64_t make(pool *nodes, const uint64_t *ways) {
    uint64_t common = FULL;
    for (int i = 0; i < WAYS; i++) {
        common &= ways[i];
    }
    if (common == FULL) {
        return FULL;
    }
    node *made = pool_take(nodes);
    memcpy(made->ways, ways, sizeof made->ways);
    made->absorbed_by = 0;
    made->references = 1;
    return (uintptr_t)made;
}

static unsigned way_of(uint32_t word, int level) {
    return word >> (WAY_BITS * level) & (WAYS - 1);
}

/* This and `united` leave their arguments alone, and return a new reference. */
static uint64_t with_word(pool *nodes, uint64_t tree, int level, uint32_t word, uint64_t bits) {
    if (tree == FULL) {
        return FULL;
    }
    uint64_t ways[WAYS] = {0};
    if (tree) {
        memcpy(ways, node_of(tree)->ways, sizeof ways);
    }
    unsigned way = way_of(word, level);
    for (unsigned i = 0; level > 0 && i < WAYS; i++) {
        ways[i] = i == way ? with_word(nodes, ways[i], level - 1, word, bits) : retain(ways[i]);
    }
    ways[way] |= level == 0 ? bits : 0;
    return make(nodes, ways);
}

static uint64_t united(pool *nodes, uint64_t own, uint64_t other, int level, uint64_t identity) {
    if (own == other || !other || own == FULL) {
        return retain(own);
    }
    if (!own || other == FULL) {
        return retain(other);
    }
    if (identity && node_of(other)->absorbed_by == identity) {
        return retain(own);
    }
    node_of(other)->absorbed_by = identity;
    const uint64_t *mine = node_of(own)->ways;
    const uint64_t *theirs = node_of(other)->ways;
    uint64_t ways[WAYS];
    for (int i = 0; i < WAYS; i++) {
        ways[i] = level == 0 || !(mine[i] | theirs[i])
                      ? mine[i] | theirs[i]
                      : united(nodes, mine[i], theirs[i], level - 1, identity);
    }
    uint64_t same = memcmp(ways, theirs, sizeof ways) == 0 ? other
                    : memcmp(ways, mine, sizeof ways) == 0 ? own
                                                           : 0;
    if (!same) {
        return make(nodes, ways);
    }
    release_ways(nodes, ways, level);
    return retain(same);
}

static uint64_t word_in(const stamp_set *self, uint32_t word) {
    if (word >= self->word) {
        return word == self->word ? self->bits : 0;
    }
    uint64_t tree = (uintptr_t)self->root;
    for (int level = TOP_LEVEL; level >= 0 && is_node(tree); level--) {
        tree = node_of(tree)->ways[way_of(word, level)];
    }
    return tree;
}

static void replace_root(pool *nodes, stamp_set *self, uint64_t root) {
    release(nodes, (uintptr_t)self->root, TOP_LEVEL);
    self->root = node_of(root);
}

static void add_word(pool *nodes, stamp_set *self, uint32_t word, uint64_t bits) {
    if (word == self->word) {
        self->bits |= bits;
        return;
    }
    stamp_set earlier = {.word = word, .bits = bits & ~word_in(self, word)};
    if (word > self->word) {
        earlier = *self;
        self->word = word;
        self->bits = bits;
    }
    if (earlier.bits) {
        replace_root(
            nodes, self,
            with_word(nodes, (uintptr_t)self->root, TOP_LEVEL, earlier.word, earlier.bits));
    }
}

pool stamp_set_pool(budget *memory) {
    return (pool){.memory = memory, .item_size = sizeof(node)};
}

bool stamp_set_has(const stamp_set *self, stamp wanted) {
    return word_in(self, wanted / WORD_BITS) >> wanted % WORD_BITS & 1;
}

void stamp_set_add(pool *nodes, stamp_set *self, stamp latest) {
    add_word(nodes, self, latest / WORD_BITS, UINT64_C(1) << latest % WORD_BITS);
}

void stamp_set_absorb(pool *nodes, stamp_set *self, uint64_t identity, const stamp_set *other) {
    if (other->root != self->root) {
        replace_root(
            nodes, self,
            united(nodes, (uintptr_t)self->root, (uintptr_t)other->root, TOP_LEVEL, identity));
    }
    if (other->word > self->word) {
        /* The other's tree may have brought more of our last word, or all of it. */
        stamp_set earlier = *self;
        self->word = other->word;
        self->bits = other->bits;
        add_word(nodes, self, earlier.word, earlier.bits);
    } else {
        add_word(nodes, self, other->word, other->bits);
    }
}

stamp_set stamp_set_copy(const stamp_set *self) {
    retain((uintptr_t)self->root);
    return *self;
}

void stamp_set_free(pool *nodes, stamp_set *self) {
    release(nodes, (uintptr_t)self->root, TOP_LEVEL);
    *self = (stamp_set){0};
}
