#include "instrument/analysis/coherence/caches.h"

#include "instrument/base/array.h"

#include <stdlib.h>
#include <wsf.h>

#define PAGE_LINES 64U

/* Of a line that a write took from a worker. */
typedef struct {
    uint64_t written; /* the bytes that others have written since */
    uint64_t when;    /* on the loser's clock */
} loss;

/* What one worker knows of 64 lines, with a bit for each. */
typedef struct page_state {
    uint64_t seen;
    uint64_t held; /* fetched since another last wrote it, though it may have been evicted */
    uint64_t lost;
    loss *losses; /* null until the first */
    uint32_t worker;
    uint32_t next; /* another worker's state of the same page, or 0 */
} page_state;

bool coherent_open(coherent_caches *self) {
    self->workers = calloc(self->worker_count, sizeof *self->workers);
    if (!self->workers || !array_reserve(self->pages, self->page_capacity, 1)) {
        return false;
    }
    /* Page 0 ends every list, and stands in for one that there is no memory for. */
    self->pages[self->page_count++] = (page_state){0};
    return true;
}

bool coherent_open_worker(coherent_caches *self, uint32_t worker) {
    private_caches *own = &self->workers[worker];
    own->ways = calloc(cache_shape_lines(self->l1), sizeof *own->ways);
    return own->ways && (!self->l2.ways || set_cache_open(&own->l2, self->l2));
}

static void empty_way(const coherent_caches *self, cache_way *way) {
    if (way->tag) {
        self->on_leave(self->context, way);
        *way = (cache_way){0};
    }
}

void coherent_close(coherent_caches *self) {
    for (uint32_t w = 0; self->workers && w < self->worker_count; w++) {
        private_caches *own = &self->workers[w];
        for (uint64_t i = 0; own->ways && i < cache_shape_lines(self->l1); i++) {
            empty_way(self, &own->ways[i]);
        }
        free(own->ways);
        set_cache_close(&own->l2);
    }
    for (size_t i = 0; i < self->page_count; i++) {
        free(self->pages[i].losses);
    }
    free(self->workers);
    free(self->pages);
    numbering_free(&self->own_pages);
    numbering_free(&self->first_pages);
}

static cache_way *set_of(const coherent_caches *self, const private_caches *own, uint64_t line) {
    return own->ways + cache_shape_set(self->l1, line) * self->l1.ways;
}

cache_way *coherent_search(const coherent_caches *self, private_caches *own, uint64_t line) {
    cache_way *set = set_of(self, own, line);
    for (cache_way *way = set; way < set + self->l1.ways; way++) {
        if (way->tag == line + 1) {
            own->recent[line % RECENT_WAYS] = (uint32_t)(way - own->ways);
            return way;
        }
    }
    return NULL;
}

static cache_way *make_room(const coherent_caches *self, private_caches *own, uint64_t line) {
    cache_way *set = set_of(self, own, line);
    cache_way *oldest = set;
    for (cache_way *way = set + 1; way < set + self->l1.ways; way++) {
        oldest = way->last_use < oldest->last_use ? way : oldest;
    }
    empty_way(self, oldest);
    oldest->tag = line + 1;
    own->recent[line % RECENT_WAYS] = (uint32_t)(oldest - own->ways);
    return oldest;
}

static uint32_t first_of_page(const coherent_caches *self, uint64_t line) {
    const numbering_cell *first = numbering_find(&self->first_pages, line / PAGE_LINES);
    return first ? first->number : 0;
}

static page_state *own_page(coherent_caches *self, uint32_t worker, uint64_t line) {
    uint64_t page = line / PAGE_LINES;
    uint64_t key = page * WSF_MAX_WORKERS + worker;
    const numbering_cell *known = numbering_find(&self->own_pages, key);
    if (known) {
        return &self->pages[known->number];
    }
    uint32_t number = (uint32_t)self->page_count;
    uint32_t next = first_of_page(self, line);
    if (number == UINT32_MAX || !array_reserve(self->pages, self->page_capacity, number + 1) ||
        (!next && !numbering_add(&self->first_pages, page, number))) {
        self->out_of_memory = true;
        return self->pages;
    }
    numbering_find(&self->first_pages, page)->number = number;
    self->pages[self->page_count++] = (page_state){.worker = worker, .next = next};
    self->out_of_memory |= !numbering_add(&self->own_pages, key, number);
    return &self->pages[number];
}

/* Whoever holds the line must ask again before writing it. Returns whether anybody does. */
static bool share(coherent_caches *self, uint64_t line, uint64_t bit) {
    bool held = false;
    for (uint32_t at = first_of_page(self, line); at; at = self->pages[at].next) {
        if (self->pages[at].held & bit) {
            cache_way *way = coherent_find(self, &self->workers[self->pages[at].worker], line);
            if (way) {
                way->writable = 0;
            }
            if (held) {
                break; /* a line with two holders is writable to none */
            }
            held = true;
        }
    }
    return held;
}

fetch coherent_fetch(coherent_caches *self, uint32_t worker, uint64_t line, uint64_t bytes) {
    private_caches *own = &self->workers[worker];
    page_state *page = own_page(self, worker, line);
    uint64_t bit = (uint64_t)1 << line % PAGE_LINES;
    uint64_t missed;
    fetch made = {.reason = page->seen & bit ? ABSENT_EVICTED : ABSENT_NEW,
                  .far = !own->l2.tags || set_cache_access(&own->l2, &line, 1, &missed),
                  .moved = !(page->held & bit) && share(self, line, bit)};
    if (page->lost & bit) {
        loss taken = page->losses[line % PAGE_LINES];
        made.reason = taken.written & bytes ? ABSENT_SAME_BYTES : ABSENT_OTHER_BYTES;
        made.contended =
            taken.when > own->strand_began || own->clock - taken.when <= CONTENTION_WINDOW;
    }
    page->seen |= bit;
    page->held |= bit;
    page->lost &= ~bit;
    made.way = make_room(self, own, line);
    return made;
}

/* A line that its holder had already evicted is no loss. */
static void invalidate(coherent_caches *self, page_state *page, uint64_t line, uint64_t bit) {
    private_caches *loser = &self->workers[page->worker];
    cache_way *way = coherent_find(self, loser, line);
    bool in_l2 = loser->l2.tags && set_cache_remove(&loser->l2, line);
    page->held &= ~bit;
    if (way) {
        empty_way(self, way);
    } else if (!in_l2) {
        return;
    }
    if (!page->losses && !(page->losses = calloc(PAGE_LINES, sizeof(loss)))) {
        self->out_of_memory = true;
        return;
    }
    page->lost |= bit;
    page->losses[line % PAGE_LINES] = (loss){0, loser->clock};
}

void coherent_claim(coherent_caches *self, uint32_t worker, cache_way *way, uint64_t bytes) {
    uint64_t line = way->tag - 1;
    uint64_t bit = (uint64_t)1 << line % PAGE_LINES;
    bool watched = false;
    for (uint32_t at = first_of_page(self, line); at; at = self->pages[at].next) {
        page_state *page = &self->pages[at];
        if (page->worker != worker && page->held & bit) {
            invalidate(self, page, line, bit);
        }
        if (page->lost & bit) {
            page->losses[line % PAGE_LINES].written |= bytes;
            watched = true;
        }
    }
    way->writable |= watched ? bytes : UINT64_MAX;
}
