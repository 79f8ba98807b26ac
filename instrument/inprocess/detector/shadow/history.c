#include "instrument/inprocess/detector/shadow/history.h"

enum { FIRST_CREDIT = 8 };

/* How many kept links of the same fate a link is compared with, in search of a weaker lockset. */
enum { MOST_COMPARISONS = 32 };

#define BIT(kind) (1U << (kind))
#define PLAIN (BIT(USE_READ) | BIT(USE_WRITE) | BIT(USE_FREE) | BIT(USE_RETURN))
#define ANY (PLAIN | BIT(USE_ATOMIC_READ) | BIT(USE_ATOMIC_WRITE))

static const unsigned conflicts[USE_KINDS] = {
    [USE_READ] = ANY & ~(BIT(USE_READ) | BIT(USE_ATOMIC_READ)),
    [USE_WRITE] = ANY,
    [USE_ATOMIC_READ] = PLAIN & ~BIT(USE_READ),
    [USE_ATOMIC_WRITE] = PLAIN,
    [USE_FREE] = ANY,
    [USE_RETURN] = ANY & ~BIT(USE_RETURN),
};

/* ---- Entries. Making one may move them all. ---- */

static uint32_t make(history_store *self, history_entry contents) {
    uint32_t index = self->free;
    if (index) {
        self->free = self->entries[index].next;
    } else {
        if (self->count == UINT32_MAX) {
            budget_fail(self->strands->memory, SHORT_OF_BUDGET);
        }
        index = ++self->count;
        if (index >= self->capacity) {
            budget_double(self->strands->memory, &self->entries, &self->capacity, sizeof contents);
        }
    }
    origin_retain(contents.task);
    self->entries[index] = contents;
    self->made++;
    return index;
}

/* The chain as a group in front of `next`. */
static uint32_t linked(history_store *self, uint32_t chain, uint32_t next) {
    if (!chain || self->entries[chain].next == next) {
        return chain ? chain : next;
    }
    history_entry head = self->entries[chain];
    head.next = next;
    return make(self, head);
}

static uint32_t pushed(history_store *self, history_entry link, uint32_t chain, uint32_t next) {
    link.older = linked(self, chain, 0);
    link.next = next;
    link.before = 0;
    link.common = chain ? lockset_common(self->locksets, link.locks, self->entries[chain].common)
                        : link.locks;
    return make(self, link);
}

void history_store_free(history_store *self) {
    budget_free(self->strands->memory, self->entries, self->capacity * sizeof *self->entries);
}

/* ---- Finding races ---- */

static uint8_t allowed_bytes(const history_store *self, cell history) {
    unsigned bytes = 0;
    for (; history; history = self->entries[history].next) {
        bytes |= self->entries[history].kind == USE_ALLOWED ? self->entries[history].bytes : 0U;
    }
    return (uint8_t)bytes;
}

/* A return is kept only for the sake of futures that were forked before it. To its own task and to
 * later ones, the bytes belong to a new frame. */
static bool outlived(const history_store *self, const history_entry *returned) {
    const origin *own = self->strands->current->origin;
    return own != returned->task && own->parent && own->fork < returned->when;
}

static const history_entry *first_racing(history_store *self, uint32_t chain, const use *access) {
    history_entry *head = &self->entries[chain];
    if (head->kind == USE_RETURN) {
        return outlived(self, head) ? head : NULL;
    }
    order_now(self->strands); /* which brings the last join up to date */
    stamp last_join = self->strands->current->last_join;
    bool before_join = true;
    history_entry *first_before_join = NULL;
    for (; chain; chain = self->entries[chain].older) {
        history_entry *link = &self->entries[chain];
        if (link->before && order_precedes(self->strands, link->before)) {
            before_join &= link->before <= last_join;
            break;
        }
        if (lockset_excludes(link->common, access->locks)) {
            return NULL;
        }
        bool precedes = order_precedes(self->strands, link->when);
        if (!precedes && !lockset_excludes(link->locks, access->locks)) {
            return link;
        }
        if (!precedes || link->when > last_join) {
            first_before_join = NULL;
        } else if (!first_before_join) {
            first_before_join = link;
        }
    }
    /* The siblings of this strand share its last join, and will not have to walk the chain. */
    if (before_join && first_before_join) {
        first_before_join->before = last_join;
    }
    return NULL;
}

bool history_check(history_store *self, cell history, const use *access) {
    uint8_t bytes = access->bytes & (uint8_t)~allowed_bytes(self, history);
    bool raced = false;
    for (; history; history = self->entries[history].next) {
        const history_entry *group = &self->entries[history];
        if (group->bytes & bytes && conflicts[access->kind] & BIT(group->kind)) {
            const history_entry *earlier = first_racing(self, history, access);
            if (earlier) {
                self->on_race(self->context, earlier, access, group->bytes & bytes);
                raced = true;
            }
        }
    }
    return raced;
}

/* ---- Adding an access ---- */

static bool same_instruction(const history_entry *link, const use *access) {
    return link->code == access->code && link->kind == access->kind;
}

/* Whether whatever races with the link from now on races with the access too. Other instructions
 * of the running strand are kept all the same, so that each of their lines is reported. */
static bool superseded(const history_store *self, const history_entry *link, const use *access) {
    return !(link->bytes & ~access->bytes) && !(conflicts[link->kind] & ~conflicts[access->kind]) &&
           (link->when != self->strands->current->now || same_instruction(link, access)) &&
           lockset_within(access->locks, link->locks) && order_precedes(self->strands, link->when);
}

static bool same_fate(const history_store *self, const history_entry *one,
                      const history_entry *other) {
    return order_fate(self->strands, one->when) == order_fate(self->strands, other->when);
}

static bool stands_for(const history_store *self, const history_entry *kept,
                       const history_entry *link) {
    return lockset_within(kept->locks, link->locks) && same_fate(self, kept, link);
}

/* In the future-first order, what can be forgotten lies at the front. */
static uint32_t trimmed(const history_store *self, uint32_t chain, const use *access) {
    for (; chain; chain = self->entries[chain].older) {
        const history_entry *link = &self->entries[chain];
        if (!superseded(self, link, access) &&
            !(link->older && stands_for(self, &self->entries[link->older], link))) {
            break;
        }
    }
    return chain;
}

static bool has_stand_in(const history_store *self, const history_entry *link) {
    uint32_t older = link->older;
    for (int i = 0; older && i < MOST_COMPARISONS; i++, older = self->entries[older].older) {
        if (!same_fate(self, &self->entries[older], link)) {
            return false;
        }
        if (lockset_within(self->entries[older].locks, link->locks)) {
            return true;
        }
    }
    return false;
}

/* Looks the whole chain over. Its credit is then its length, so the cost is spread. */
static uint32_t pruned(history_store *self, uint32_t chain, const use *access) {
    uint32_t reversed = 0;
    uint32_t shared = chain; /* nothing is dropped from here on */
    uint32_t credit = FIRST_CREDIT;
    for (; chain; chain = self->entries[chain].older) {
        if (!superseded(self, &self->entries[chain], access) &&
            !has_stand_in(self, &self->entries[chain])) {
            credit++;
            continue;
        }
        for (; shared != chain; shared = self->entries[shared].older) {
            history_entry copy = self->entries[shared];
            copy.older = reversed;
            reversed = make(self, copy);
        }
        shared = self->entries[chain].older;
    }
    for (; reversed; reversed = self->entries[reversed].older) {
        shared = pushed(self, self->entries[reversed], shared, 0);
    }
    for (chain = shared; chain; chain = self->entries[chain].older) {
        self->entries[chain].credit = credit;
    }
    return shared;
}

/* The groups that stay beside the access's own, whose chain goes to `own`. */
static cell other_groups(history_store *self, cell history, const use *access, uint32_t *own) {
    if (!history) {
        return 0;
    }
    cell rest = other_groups(self, self->entries[history].next, access, own);
    const history_entry *group = &self->entries[history];
    if (group->kind == USE_ALLOWED) {
        return linked(self, history, rest);
    }
    if (group->kind == USE_RETURN) {
        return access->kind != USE_RETURN && outlived(self, group) ? linked(self, history, rest)
                                                                   : rest;
    }
    if (!*own && same_instruction(group, access) && group->bytes == access->bytes) {
        *own = history;
        return rest;
    }
    return linked(self, trimmed(self, history, access), rest);
}

cell history_after(history_store *self, cell history, const use *access) {
    stamp now = order_now(self->strands);
    use whole = *access;
    for (cell group = history; group; group = self->entries[group].next) {
        const history_entry *head = &self->entries[group];
        if (head->kind == USE_ALLOWED && !(access->bytes & ~head->bytes)) {
            return history;
        }
        /* A loop over bytes becomes one access to them all. */
        if (head->when == now && same_instruction(head, access) && head->locks == access->locks) {
            if (!(access->bytes & ~head->bytes)) {
                return history;
            }
            whole.bytes |= head->bytes;
        }
    }
    uint32_t own = 0;
    cell rest = other_groups(self, history, &whole, &own);
    own = trimmed(self, own, &whole);
    if (own && !self->entries[own].credit) {
        own = pruned(self, own, &whole);
    }
    history_entry link = {.code = whole.code,
                          .task = self->strands->current->origin,
                          .locks = whole.locks,
                          .when = now,
                          .credit = own ? self->entries[own].credit - 1 : FIRST_CREDIT,
                          .kind = (uint8_t)whole.kind,
                          .bytes = whole.bytes};
    return pushed(self, link, own, rest);
}

/* ---- Forgetting ---- */

cell history_allowing(history_store *self, cell history, uint8_t bytes) {
    history_entry mark = {.task = self->strands->outside.origin,
                          .next = history,
                          .kind = USE_ALLOWED,
                          .bytes = bytes};
    return bytes & ~allowed_bytes(self, history) ? make(self, mark) : history;
}

cell history_without(history_store *self, cell history, uint8_t bytes) {
    cell kept = 0;
    for (; history && bytes != UINT8_MAX; history = self->entries[history].next) {
        uint8_t left = self->entries[history].bytes & (uint8_t)~bytes;
        uint32_t chain = 0;
        for (uint32_t link = left ? history : 0; link; link = self->entries[link].older) {
            history_entry copy = self->entries[link];
            copy.bytes = left;
            chain = pushed(self, copy, chain, 0);
        }
        kept = linked(self, chain, kept);
    }
    return kept;
}
