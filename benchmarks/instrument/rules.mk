# What the instrument costs, and how true its cache model is. Each goal fails if a target is missed.

.PHONY: bench-recording cachegrind
bench-recording: all $(BENCH_BUILD)/fib
	@benchmarks/instrument/recording $(BUILD)

CACHEGRIND_WORKLOADS := matmul smith-waterman
cachegrind: all $(foreach name,$(CACHEGRIND_WORKLOADS),$(BENCH_BUILD)/$(name) $(BENCH_BUILD)/modelled/$(name))
	@benchmarks/instrument/cachegrind $(BUILD)
