/* The workloads in oneTBB. It has no variable for the number of threads, so this program reads
 * TBB_NUM_THREADS. parallel_invoke keeps its tasks on the stack, which makes it oneTBB's cheapest
 * way to fork. */
#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <utility>
#include <vector>

#include <oneapi/tbb/enumerable_thread_specific.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/parallel_for_each.h>
#include <oneapi/tbb/parallel_invoke.h>
#include <oneapi/tbb/parallel_pipeline.h>
#include <oneapi/tbb/task_group.h>
#include <sys/resource.h>

extern "C" {
#include "benchmarks/problems/fib.h"
#include "benchmarks/problems/loops/stencil.h"
#include "benchmarks/problems/loops/triangle.h"
#include "benchmarks/problems/matmul.h"
#include "benchmarks/problems/mergesort.h"
#include "benchmarks/problems/nqueens.h"
#include "benchmarks/problems/pipeline.h"
#include "benchmarks/problems/smith-waterman.h"
#include "benchmarks/problems/uts.h"
}

namespace {

/* Sharing one context saves each fork from making and binding its own. */
tbb::task_group_context *context;

template <typename First, typename Second> void both(const First &first, const Second &second) {
    tbb::parallel_invoke(first, second, *context);
}

long fib(long n) {
    if (n < 2) {
        return n;
    }
    long first = 0;
    long second = 0;
    both([&] { first = fib(n - 1); }, [&] { second = fib(n - 2); });
    return first + second;
}

void run_fib(void *argument) {
    auto *job = static_cast<fib_job *>(argument);
    job->value = fib(job->n);
}

uint64_t solve(board now);

uint64_t try_squares(board now, uint32_t squares) {
    if (!without_lowest(squares)) {
        return solve(place_queen(now, squares));
    }
    uint64_t first = 0;
    uint64_t rest = 0;
    both([&] { first = solve(place_queen(now, squares)); },
         [&] { rest = try_squares(now, without_lowest(squares)); });
    return first + rest;
}

uint64_t solve(board now) {
    uint32_t squares = safe_squares(now);
    return squares ? try_squares(now, squares) : now.empty_columns == 0;
}

void run_nqueens(void *argument) {
    auto *job = static_cast<nqueens_job *>(argument);
    job->solutions = solve(job->start);
}

tree_counts count_tree(const tree_node &node);

tree_counts count_children(const tree_node &parent, uint32_t begin, uint32_t end) {
    if (end - begin == 1) {
        tree_node child;
        make_child(&parent, begin, &child);
        return count_tree(child);
    }
    uint32_t middle = begin + (end - begin) / 2;
    tree_counts first;
    tree_counts second;
    both([&] { first = count_children(parent, begin, middle); },
         [&] { second = count_children(parent, middle, end); });
    return side_by_side(first, second);
}

tree_counts count_tree(const tree_node &node) {
    return with_parent(node.children ? count_children(node, 0, node.children) : tree_counts{});
}

void run_uts(void *argument) {
    auto *job = static_cast<uts_job *>(argument);
    job->counts = count_tree(job->root);
}

void multiply(const product &step) {
    product halves[2];
    product_split split = multiply_or_split(&step, halves);
    if (split == HALVES_INDEPENDENT) {
        both([&] { multiply(halves[0]); }, [&] { multiply(halves[1]); });
    } else if (split == HALVES_IN_TURN) {
        multiply(halves[0]);
        multiply(halves[1]);
    }
}

void run_matmul(void *job) {
    multiply(static_cast<matmul_job *>(job)->whole);
}

void merge(const merge_step &step) {
    merge_step halves[2];
    if (merge_or_split(&step, halves)) {
        both([&] { merge(halves[0]); }, [&] { merge(halves[1]); });
    }
}

void sort(const sort_step &step) {
    sort_step halves[2];
    merge_step then;
    if (sort_or_split(&step, halves, &then)) {
        both([&] { sort(halves[0]); }, [&] { sort(halves[1]); });
        merge(then);
    }
}

void run_mergesort(void *job) {
    sort(static_cast<sort_job *>(job)->whole);
}

/* The wavefront pattern: whoever fills a tile's last neighbour feeds that tile in. */
void run_smith_waterman(void *argument) {
    using tile = std::pair<size_t, size_t>;
    const auto *job = static_cast<alignment_job *>(argument);
    std::vector<std::atomic<int>> neighbours_filled(job->rows * job->columns);
    std::vector<tile> corner(job->rows ? 1 : 0);
    tbb::parallel_for_each(corner, [&](tile ready, tbb::feeder<tile> &feeder) {
        auto notify = [&](size_t row, size_t column) {
            if (row < job->rows && column < job->columns &&
                ++neighbours_filled[row * job->columns + column] == (row > 0) + (column > 0)) {
                feeder.add({row, column});
            }
        };
        fill_tile(ready.first, ready.second);
        notify(ready.first + 1, ready.second);
        notify(ready.first, ready.second + 1);
    });
}

void run_pipeline(void *argument) {
    const auto *job = static_cast<pipeline_job *>(argument);
    tbb::enumerable_thread_specific<compressor *> tools(compressor_create);
    size_t next = 0;
    auto number = [&](tbb::flow_control &flow) {
        if (next == job->blocks) {
            flow.stop();
        }
        return next++;
    };
    auto compress = [&](size_t index) { return compress_block(tools.local(), index); };
    tbb::parallel_pipeline(
        4 * static_cast<size_t>(tbb::info::default_concurrency()),
        tbb::make_filter<void, size_t>(tbb::filter_mode::serial_in_order, number) &
            tbb::make_filter<size_t, packed_block *>(tbb::filter_mode::parallel, compress) &
            tbb::make_filter<packed_block *, void>(tbb::filter_mode::serial_in_order,
                                                   &append_block));
    tools.combine_each(compressor_destroy);
}

using indices = tbb::blocked_range<size_t>;

void sweep(stencil_job *job) {
    tbb::parallel_for(
        indices(0, job->count), [=](const indices &part) { smooth(part.begin(), part.end(), job); },
        tbb::static_partitioner(), *context);
}

void run_stencil(void *job) {
    repeat_sweeps(static_cast<stencil_job *>(job), sweep);
}

void run_triangle(void *argument) {
    auto *job = static_cast<triangle_job *>(argument);
    for (long i = 0; i < job->repeats; i++) {
        tbb::parallel_for(
            indices(0, static_cast<size_t>(job->rows)),
            [=](const indices &part) { sum_rows(part.begin(), part.end(), job); }, *context);
    }
}

/* UTS needs deep stacks, but oneTBB's main thread never steals if the size that is asked for
 * exceeds its own stack. */
size_t main_stack_size() {
    rlimit stack{};
    getrlimit(RLIMIT_STACK, &stack);
    return std::min<size_t>(stack.rlim_cur, size_t{64} << 20);
}

/* Threads start when there is work for them. */
void start() {
    fib(24);
}

} // namespace

int main(int argc, char **argv) {
    static const program programs[] = {
        {&fib_problem, {{"tbb", run_fib, "parallel_invoke"}}},
        {&nqueens_problem, {{"tbb", run_nqueens, "parallel_invoke"}}},
        {&uts_problem, {{"tbb", run_uts, "parallel_invoke"}}},
        {&matmul_problem, {{"tbb", run_matmul, "parallel_invoke"}}},
        {&mergesort_problem, {{"tbb", run_mergesort, "parallel_invoke"}}},
        {&smith_waterman_problem, {{"tbb", run_smith_waterman, "a feeder"}}},
        {&pipeline_problem, {{"tbb", run_pipeline, "parallel_pipeline"}}},
        {&stencil_problem, {{"tbb", run_stencil, "parallel_for with the static partitioner"}}},
        {&triangle_problem, {{"tbb", run_triangle, "parallel_for"}}},
    };
    const char *text = std::getenv("TBB_NUM_THREADS");
    long threads = text ? std::strtol(text, nullptr, 10) : 0;
    tbb::global_control limit(
        tbb::global_control::max_allowed_parallelism,
        static_cast<size_t>(threads > 0 ? threads : tbb::info::default_concurrency()));
    tbb::global_control deep_stacks(tbb::global_control::thread_stack_size, main_stack_size());
    tbb::task_group_context shared;
    context = &shared;
    return drive_one_of(argc, argv, programs, std::size(programs), start);
}
