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

# The same programs built by `wsf cc`, for `wsf compare --model-program`.

MODELLED := $(WORKLOADS:$(BENCH_BUILD)/%=$(BENCH_BUILD)/modelled/%)
MODELLED_ARCHIVE := $(BUILD)/obj/modelled/shared.a
MODELLED_OBJECTS := $(call objects,$(addprefix modelled/,$(BENCH_SHARED_SOURCES) $(WORKLOAD_SOURCES)))

$(MODELLED_OBJECTS): PART_FLAGS = $(BENCH_FLAGS)
$(MODELLED_OBJECTS): $(BUILD)/obj/modelled/%.o: %.c $(SETTINGS) | instrument
	@mkdir -p $(@D)
	$(WSF_COMMAND) cc $(COMPILE) -c $< -o $@

$(MODELLED_ARCHIVE): $(call objects,$(addprefix modelled/,$(BENCH_SHARED_SOURCES)))
	rm -f $@
	$(AR) rcs $@ $^

$(MODELLED): $(BENCH_BUILD)/modelled/%: $(BUILD)/obj/modelled/benchmarks/workloads/%.o \
		$(MODELLED_ARCHIVE) $(INSTRUMENT_FILES)
	@mkdir -p $(@D)
	$(WSF_COMMAND) cc $(LINK) $< $(MODELLED_ARCHIVE) $(BENCH_LIBS) -o $@

# `make demo INPUT=file` sorts that file in place of the word list. The path reaches the script
# through the environment, so that no shell reads it.
DEMO_PROGRAMS := $(foreach name,mergesort handoff,$(BENCH_BUILD)/$(name) $(BENCH_BUILD)/modelled/$(name))

.PHONY: demo
demo: export DEMO_INPUT = $(if $(filter command line,$(origin INPUT)),$(value INPUT))
demo: all $(DEMO_PROGRAMS)
	@benchmarks/demo $(BUILD) $${DEMO_INPUT:+"$$DEMO_INPUT"}

.PHONY: policies
policies: all $(WORKLOADS) $(MODELLED)
	@benchmarks/policies $(BUILD)
