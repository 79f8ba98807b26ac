# Every file in workloads/ is a program. It takes what it needs from one archive of the driver, the
# input readers and the problems, and so do the peers, which therefore run the same machine code
# at the leaves.

BENCH_BUILD := $(BUILD)/benchmarks
BENCH_SHARED_SOURCES := $(wildcard benchmarks/driver/*.c benchmarks/input/*.c benchmarks/problems/*.c)
BENCH_ARCHIVE := $(BUILD)/obj/benchmarks/shared.a
BENCH_PACKAGES := zlib nettle
BENCH_FLAGS = -I. $(call package_cflags,$(BENCH_PACKAGES))
BENCH_LIBS = -Wl,--as-needed $(call package_libs,$(BENCH_PACKAGES)) -lm
WORKLOAD_SOURCES := $(wildcard benchmarks/workloads/*.c)
WORKLOADS := $(WORKLOAD_SOURCES:benchmarks/workloads/%.c=$(BENCH_BUILD)/%)

$(call objects,$(BENCH_SHARED_SOURCES) $(WORKLOAD_SOURCES)): PART_FLAGS = $(BENCH_FLAGS)

# A leaf's speed varies by several percent with its place in a cache line, so that is held fixed.
$(call objects,$(wildcard benchmarks/problems/*.c)): BENCH_FLAGS += -falign-functions=64

$(BENCH_ARCHIVE): $(call objects,$(BENCH_SHARED_SOURCES))
	rm -f $@
	$(AR) rcs $@ $^

$(WORKLOADS): $(BENCH_BUILD)/%: $(BUILD)/obj/benchmarks/workloads/%.o $(BENCH_ARCHIVE) $(LIBWSF)
	@mkdir -p $(@D)
	$(LINK) $< $(BENCH_ARCHIVE) $(USE_WSF) $(BENCH_LIBS) -o $@

.PHONY: workloads
workloads: $(WORKLOADS)
