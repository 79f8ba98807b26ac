# The suites again, under tools that watch them and on another architecture. Each has a build tree
# of its own. `make sanitize` runs every suite under ASan with UBSan and under TSan; `make valgrind`
# and `make aarch64` run the runtime's. ONLY chooses among them, as for `make test`.

TOOL_MAKE = $(MAKE) -s BUILD=$(BUILD)/$@

.PHONY: test-runtime sanitize sanitize-address sanitize-thread valgrind aarch64

# Without the instrument, which these suites do not need.
test-runtime: runtime $(filter $(RUNTIME_SUITES),$(CHOSEN_SUITES))
	@tests/run $(filter-out runtime,$^)

sanitize:
	+@$(MAKE) sanitize-address
	+@$(MAKE) sanitize-thread

sanitize-address:
	+@$(TOOL_MAKE) test CC=clang \
		CFLAGS='-O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all'

sanitize-thread:
	+@TSAN_OPTIONS='halt_on_error=1 atexit_sleep_ms=0 die_after_fork=0' \
		$(TOOL_MAKE) test CC=clang CFLAGS='-O1 -g -fsanitize=thread'

VALGRIND := valgrind -q --fair-sched=yes --error-exitcode=99
# Without hwloc's plugins, whose debug information Valgrind would read in every test.
valgrind:
	+@HWLOC_PLUGINS_PATH=/dev/null TEST_LAUNCHER='$(VALGRIND)' $(MAKE) -s test-runtime

AARCH64_ROOT := $(abspath $(BUILD))/aarch64-root

$(AARCH64_ROOT)/complete: tests/tools/unpack-packages
	@$< arm64 $(@D) check libc6-dev libhwloc-dev

aarch64: $(AARCH64_ROOT)/complete
	+@PKG_CONFIG_LIBDIR=$(AARCH64_ROOT)/usr/lib/aarch64-linux-gnu/pkgconfig \
		TEST_LAUNCHER='qemu-aarch64 -L $(AARCH64_ROOT)' $(TOOL_MAKE) test-runtime \
		AR=aarch64-linux-gnu-ar CC='aarch64-linux-gnu-gcc --sysroot=$(AARCH64_ROOT)' \
		CFLAGS='-O2 -g -Werror'
