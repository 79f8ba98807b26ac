# `make stress` builds the runtime again with delays at its racy points and runs random programs on
# it. The long run is: make stress STRESS="--forks 1e9 --steals 1e6"

STRESS ?= --seconds 10 --steals 1000

$(BUILD)/tests/random/stress: $(BUILD)/obj/tests/random/stress.o $(TEST_SUPPORT) $(LIBWSF_STATIC)
	@mkdir -p $(@D)
	$(LINK) $^ $(RUNTIME_LIBS) $(call package_libs,check) -o $@

.PHONY: stress
stress:
	@$(MAKE) BUILD=$(BUILD)/stress CPPFLAGS=$(call quoted,$(CPPFLAGS) -DWSF_STRESS) \
		$(BUILD)/stress/tests/random/stress
	$(BUILD)/stress/tests/random/stress $(STRESS)
