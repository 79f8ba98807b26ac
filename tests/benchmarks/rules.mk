# The suites here run the workloads and the harness as programs.

$(patsubst %.c,$(BUILD)/%,$(wildcard tests/benchmarks/test_*.c)): | $(WORKLOADS) $(HARNESS)

$(BUILD)/tests/benchmarks/wrong_fixture: $(BENCH_ARCHIVE)
$(BUILD)/tests/benchmarks/wrong_fixture: TEST_LIBS = $(BENCH_ARCHIVE) $(BENCH_LIBS)
