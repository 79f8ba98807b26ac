# `make bench BENCH="--rows fork,peers"` passes options to the harness; see its --help.

HARNESS := $(BENCH_BUILD)/harness
HARNESS_OBJECTS := $(call objects,$(wildcard benchmarks/harness/*.c))

$(HARNESS_OBJECTS): PART_FLAGS = -I. $(call package_cflags,jansson) \
	-DBUILD_FLAGS=$(call quoted,"$(subst ",\",$(CFLAGS))")

$(HARNESS): $(HARNESS_OBJECTS) $(BENCH_ARCHIVE)
	@mkdir -p $(@D)
	$(LINK) $^ $(call package_libs,jansson) -lm -o $@

.PHONY: bench
bench: all workloads peers $(HARNESS)
	@$(HARNESS) --json $(BUILD)/bench.json $(BENCH)
