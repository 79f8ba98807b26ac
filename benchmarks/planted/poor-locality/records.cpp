/* Each query scans one small field of many large records. The cure keeps that field in an array of
 * its own.
 * Flags: -O3 */
#include <array>
#include <cstdint>
#include <cstdio>
#include <wsf.h>

constexpr size_t RECORDS = 1 << 15;
constexpr size_t QUERIES = 256;

struct record {
    uint64_t price;
    char description[248];
};

static std::array<record, RECORDS> records;
static std::array<uint64_t, RECORDS> prices;
static size_t cheaper[QUERIES];

static void answer(size_t query, size_t, void *) {
    size_t count = 0;
    for (size_t i = 0; i < RECORDS; i++) {
#ifdef CURED
        count += prices[i] < query;
#else
        count += records[i].price < query; /* planted */
#endif
    }
    cheaper[query] = count;
}

int main() {
    for (size_t i = 0; i < RECORDS; i++) {
        records[i].price = prices[i] = i * 2654435761U % QUERIES;
    }
    int error = wsf_for(0, QUERIES, 1, answer, nullptr);
    std::printf("%zu\n", cheaper[QUERIES - 1]);
    return error;
}
