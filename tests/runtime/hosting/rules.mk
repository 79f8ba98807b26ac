# Sizes that `make test` has no time for. test-full: 100,000 tasks at once, more recorded random
# programs, and more commands starved of memory. test-long: a million tasks, which takes minutes and
# about 8 GB.
.PHONY: test-full test-long
test-full: test-inputs $(BUILD)/tests/runtime/hosting/test_scale $(BUILD)/tests/random/test_recorded
	@TEST_SIZE=full tests/run $(filter $(BUILD)/%,$^)

test-long: $(BUILD)/tests/runtime/hosting/test_scale
	@TEST_SIZE=long CK_TIMEOUT_MULTIPLIER=10 tests/run $<
