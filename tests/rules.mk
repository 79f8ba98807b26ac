# Every test_*.c under tests/ is a Check suite and becomes a program. A *_fixture.c is a wsf program
# that suites start. Both can use anything in tests/support/. `make test ONLY=text` builds and runs
# the suites whose path contains the text.

TEST_SOURCES := $(sort $(shell find tests -name 'test_*.c'))
TEST_SUITES := $(patsubst %.c,$(BUILD)/%,$(TEST_SOURCES))
TEST_FIXTURES := $(patsubst %.c,$(BUILD)/%,$(shell find tests -name '*_fixture.c'))
TEST_SUPPORT := $(BUILD)/obj/tests/support.a
CHOSEN_SUITES := $(foreach suite,$(TEST_SUITES),$(if $(findstring $(or $(ONLY),/),$(suite)),$(suite)))
RUNTIME_SUITES := $(filter $(BUILD)/tests/runtime/%,$(TEST_SUITES))

$(BUILD)/obj/tests/%.o: WARNINGS = -Wall -Wextra
$(BUILD)/obj/tests/%.o: PART_FLAGS = -I. -DBUILD_DIR='"$(abspath $(BUILD))"' \
	-DSOURCE_DIR='"$(CURDIR)"' $(call package_cflags,check)

$(TEST_SUPPORT): $(call objects,$(wildcard tests/support/*.c))
	rm -f $@
	$(AR) rcs $@ $^

# The runtime's suites link it statically, which lets them reach its modules.
$(RUNTIME_SUITES): $(BUILD)/%: $(BUILD)/obj/%.o $(TEST_SUPPORT) $(LIBWSF_STATIC)
	@mkdir -p $(@D)
	$(LINK) $(filter %.o,$^) $(TEST_SUPPORT) $(LIBWSF_STATIC) $(TEST_LIBS) $(RUNTIME_LIBS) \
		$(call package_libs,check) -lm -o $@

$(filter-out $(RUNTIME_SUITES),$(TEST_SUITES)): $(BUILD)/%: $(BUILD)/obj/%.o $(TEST_SUPPORT) \
		$(INSTRUMENT_ARCHIVE) $(LIBWSF)
	@mkdir -p $(@D)
	$(LINK) $(filter %.o,$^) $(TEST_SUPPORT) $(INSTRUMENT_ARCHIVE) $(USE_WSF) $(TEST_LIBS) \
		$(INSTRUMENT_LIBS) $(call package_libs,check) -o $@

$(TEST_FIXTURES): $(BUILD)/%: $(BUILD)/obj/%.o $(TEST_SUPPORT) $(LIBWSF)
	@mkdir -p $(@D)
	$(LINK) $(filter %.o,$^) $(TEST_SUPPORT) $(USE_WSF) $(TEST_LIBS) -lm -o $@

.PHONY: test test-inputs
test-inputs: all $(TEST_FIXTURES)
test: test-inputs $(CHOSEN_SUITES)
	@tests/run $(CHOSEN_SUITES)
