# `make cachegrind` fails unless the model is within 10% of Cachegrind, and its traced run faster.

.PHONY: cachegrind
CACHEGRIND_WORKLOADS := matmul smith-waterman
cachegrind: all $(foreach name,$(CACHEGRIND_WORKLOADS),$(BENCH_BUILD)/$(name) $(BENCH_BUILD)/modelled/$(name))
	@benchmarks/instrument/cachegrind $(BUILD)
