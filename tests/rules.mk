# Every test_*.c under tests/ is a Check suite and becomes a program. A *_fixture.c is a wsf program
# that suites start. Both can use anything in tests/support/. `make test ONLY=text` builds and runs
# the suites whose path contains one of its words, and EXCEPT=text leaves such suites out.

TEST_SOURCES := $(sort $(shell find tests -name 'test_*.c'))
TEST_SUITES := $(patsubst %.c,$(BUILD)/%,$(TEST_SOURCES))
CXX_FIXTURES := $(patsubst %.cpp,$(BUILD)/%,$(shell find tests -name '*_fixture.cpp'))
TEST_FIXTURES := $(CXX_FIXTURES) $(patsubst %.c,$(BUILD)/%,$(shell find tests -name '*_fixture.c'))
TEST_SUPPORT := $(BUILD)/obj/tests/support.a
suites_with = $(foreach suite,$(TEST_SUITES),$(if $(strip \
	$(foreach text,$(1),$(findstring $(text),$(suite)))),$(suite)))
# Left to `make test-full`, unless ONLY asks for them.
SLOW_SUITES := $(call suites_with,test_starved test_tools test_browser test_paper)
CHOSEN_SUITES := $(filter-out $(call suites_with,$(EXCEPT)), \
	$(if $(ONLY),$(call suites_with,$(ONLY)),$(filter-out $(SLOW_SUITES),$(TEST_SUITES))))
RUNTIME_SUITES := $(filter $(BUILD)/tests/runtime/%,$(TEST_SUITES))

$(BUILD)/obj/tests/%.o: WARNINGS = -Wall -Wextra
$(BUILD)/obj/tests/%.o: PART_FLAGS = -I. -DBUILD_DIR='"$(abspath $(BUILD))"' \
	-DSOURCE_DIR='"$(CURDIR)"' $(call package_cflags,check)

$(TEST_SUPPORT): $(call objects,$(call sources,tests/support))
	$(ARCHIVE)

# The runtime's suites link it statically, which lets them reach its modules.
$(RUNTIME_SUITES): $(BUILD)/%: $(BUILD)/obj/%.o $(TEST_SUPPORT) $(LIBWSF_STATIC)
	$(call step,LINK) $(LINK) $(filter %.o,$^) $(TEST_SUPPORT) $(LIBWSF_STATIC) $(TEST_LIBS) $(RUNTIME_LIBS) \
		$(call package_libs,check) -lm -o $@

$(filter-out $(RUNTIME_SUITES),$(TEST_SUITES)): $(BUILD)/%: $(BUILD)/obj/%.o $(TEST_SUPPORT) \
		$(INSTRUMENT_ARCHIVE) $(LIBWSF)
	$(call step,LINK) $(LINK) $(filter %.o,$^) $(TEST_SUPPORT) $(INSTRUMENT_ARCHIVE) $(USE_WSF) $(TEST_LIBS) \
		$(INSTRUMENT_LIBS) $(call package_libs,check) -o $@

$(TEST_FIXTURES): $(BUILD)/%: $(BUILD)/obj/%.o $(TEST_SUPPORT) $(LIBWSF)
	$(call step,LINK) $(LINK) $(filter %.o,$^) $(TEST_SUPPORT) $(USE_WSF) $(TEST_LIBS) -lm -o $@

.PHONY: test test-inputs
test-inputs: all $(TEST_FIXTURES)
test: test-inputs $(CHOSEN_SUITES)
	@tests/run $(CHOSEN_SUITES)

# ---- What single suites need ----

# gcc remarks that over-aligned parameters were passed differently before gcc 4.6.
$(BUILD)/obj/tests/runtime/api/test_typed.o $(BUILD)/obj/tests/runtime/api/test_spawns.o \
	$(call objects,tests/runtime/api/test_promises.c): \
	WARNINGS += -Wno-psabi

# test_resources.c stands between the library and these calls.
WRAPPED_CALLS := malloc calloc realloc aligned_alloc posix_memalign strdup mmap mprotect madvise \
	pthread_create hwloc_topology_init hwloc_topology_load

ifeq ($(findstring -fsanitize=,$(CFLAGS)),)
WRAPPED_CALLS += pthread_atfork pthread_setspecific pthread_mutex_lock
else
$(BUILD)/obj/tests/runtime/failures/test_resources.o: override CPPFLAGS += -DSANITIZED
endif

$(BUILD)/tests/runtime/failures/test_resources: TEST_LIBS = $(WRAPPED_CALLS:%=-Wl,--wrap=%)

$(BUILD)/tests/instrument/analysis/test_structure: \
	$(call objects,tests/instrument/analysis/definitions.c tests/instrument/analysis/tangle.c)
$(BUILD)/tests/instrument/analysis/test_facts: $(call objects,tests/instrument/analysis/tangle.c)

$(BUILD)/tests/instrument/inprocess/meter/counted_fixture: TEST_LIBS = -lsde

MOCK_OBSERVER := $(BUILD)/tests/instrument/inprocess/meter/mock_observer.so
MOCK_PMU := $(call objects,tests/instrument/inprocess/meter/mock_pmu.c)

$(MOCK_PMU): PART_FLAGS += -fPIC -fvisibility=hidden $(call package_cflags,papi)
$(MOCK_OBSERVER): $(MOCK_PMU) $(PLUGIN_OBJECTS) $(INSTRUMENT_ARCHIVE)
	$(call step,LINK) $(LINK) -shared -Wl,-z,nodelete $^ $(INSTRUMENT_LIBS) -o $@ \
		-Wl,--wrap=syscall,--wrap=read,--wrap=close,--wrap=pmu_read,--wrap=PAPI_event_name_to_code

test-inputs: $(MOCK_OBSERVER)

$(CXX_FIXTURES): TEST_LIBS = -lstdc++
$(BUILD)/tests/cxx/exceptions_fixture: $(call objects,tests/cxx/c_library.c)

HOSTS := $(BUILD)/tests/hosts
$(call objects,tests/hosts/plugin.c tests/hosts/cxx_plugin.cpp): PART_FLAGS = -fPIC
$(HOSTS)/test_hosts: | $(addprefix $(HOSTS)/,host plugin.so cxx_plugin.so static_plugin.so)
$(HOSTS)/host: $(call objects,tests/hosts/host.c)
	$(call step,LINK) $(LINK) $< -ldl -o $@
$(HOSTS)/static_plugin.so: $(call objects,tests/hosts/plugin.c) $(LIBWSF_STATIC)
	$(call step,LINK) $(LINK) -shared $^ $(RUNTIME_LIBS) -o $@
$(HOSTS)/%.so: $(BUILD)/obj/tests/hosts/%.o $(LIBWSF)
	$(call step,LINK) $(LINK) -shared $< $(USE_WSF) $(if $(findstring cxx,$*),-lstdc++) -o $@

STARVE := $(BUILD)/tests/instrument/memory/starve.so

$(STARVE): tests/instrument/memory/starve.c $(SETTINGS)
	$(call step,CC,$<) $(CC) $(BASE_FLAGS) -O2 -g -fPIC -shared $< -ldl -o $@

test-inputs: $(STARVE)
test-full: $(SLOW_SUITES) $(BUILD)/tests/include/test_header

$(BUILD)/tests/docs/test_examples $(BUILD)/tests/docs/test_links: $(call objects,tests/docs/markdown.c)

# These suites run the workloads and the harness as programs.

$(patsubst %.c,$(BUILD)/%,$(wildcard tests/benchmarks/test_*.c)): | workloads $(HARNESS)

$(BUILD)/tests/benchmarks/wrong_fixture: $(BENCH_ARCHIVE)
$(BUILD)/tests/benchmarks/wrong_fixture: TEST_LIBS = $(BENCH_ARCHIVE) $(BENCH_LIBS)
$(BUILD)/tests/benchmarks/paper/test_paper: $(filter-out %/main.o,$(PAPER_DRIVER_OBJECTS))
test-inputs: $(PAPER_DRIVER) $(PAPER_PROGRAM)

# Each of these programs is built twice: against the released headers, and against today's.
RELEASED_SOURCES := $(wildcard $(addprefix tests/released/programs/*.,c cpp))
released_program = $(call step,CC) $(CC) $(if $(filter %.cpp,$<),-std=c++17,-std=c11) -pthread -I$(1) \
	$(CFLAGS) $(LDFLAGS) $< $(USE_WSF) $(if $(filter %.cpp,$<),$(CXX_IN_CC) -lstdc++) -o $@

$(BUILD)/tests/released/test_released: | $(BUILD)/tests/released/mixed \
	$(foreach headers,released current,$(patsubst %,$(BUILD)/%-$(headers),$(basename $(RELEASED_SOURCES))))

define released_rules
$(BUILD)/%-$(1): %.$(2) $(shell find $(3) -type f) $(SETTINGS) | $(LIBWSF)
	$$(call released_program,$(3))
endef
$(foreach suffix,c cpp,$(eval $(call released_rules,released,$(suffix),tests/released/include)) \
	$(eval $(call released_rules,current,$(suffix),include)))

$(BUILD)/tests/released/mixed: tests/released/mixed.c $(shell find include -type f) $(SETTINGS) | $(LIBWSF)
	$(call step,CC) $(CC) -std=c11 -Itests/released/include $(CFLAGS) -c $< -o $@-released.o
	$(call released_program,include $@-released.o)

# The programs that test_races checks. Under a sanitizer they could not be linked, and it skips them.
CHECKED := $(BUILD)/tests/instrument/command/check
CHECKED_SOURCE := tests/instrument/command/check
MODEL_FLAGS = -g -Wall -Werror -D_GNU_SOURCE -I.
MODEL_INPUTS = $(INSTRUMENT_FILES) $(wildcard include/*.h* include/wsf/*.h include/wsf/*/*) | instrument

$(CHECKED)/races-gcc $(CHECKED)/races-clang: $(CHECKED)/races-%: $(CHECKED_SOURCE)/races_sample.c $(MODEL_INPUTS)
	$(call step,CC) $(WSF_COMMAND) cc $* -O2 $(MODEL_FLAGS) $< -o $@

$(CHECKED)/races-cxx: $(CHECKED_SOURCE)/races_sample.cpp $(MODEL_INPUTS)
	$(call step,CXX) $(WSF_COMMAND) cc -std=c++17 -O1 $(MODEL_FLAGS) $< -o $@

$(CHECKED)/random: $(CHECKED_SOURCE)/random_sample.c $(TEST_SUPPORT) $(MODEL_INPUTS)
	$(call step,CC) $(WSF_COMMAND) cc -O1 $(MODEL_FLAGS) $< $(TEST_SUPPORT) \
		-Wl,--wrap=wsf_access -o $@

ifeq ($(findstring -fsanitize=,$(CFLAGS)),)
$(CHECKED)/test_races: | $(addprefix $(CHECKED)/,races-gcc races-cxx random \
	$(if $(shell command -v clang),races-clang))
endif
test-full: $(CHECKED)/test_races

# ---- Larger sizes ----

# Sizes that `make test` has no time for. test-full: 100,000 tasks at once, more recorded random
# programs, and more commands starved of memory. test-long: a million tasks, which takes minutes and
# about 8 GB.
.PHONY: test-full test-long
test-full: $(BUILD)/tests/runtime/scale/test_memory
test-full: test-inputs $(BUILD)/tests/runtime/hosting/test_scale $(BUILD)/tests/random/test_recorded
	@TEST_SIZE=full tests/run $(filter $(BUILD)/%,$^)

test-long: test-inputs $(call suites_with,hosting/test_scale test_starved)
	@TEST_SIZE=long CK_TIMEOUT_MULTIPLIER=10 tests/run $(filter $(BUILD)/%,$^)

# ---- Compilers and optimisation levels ----

# `make matrix` builds the runtime with each compiler in each way, and runs the quick black-box
# suites against both the static and the shared library. `make matrix-clang-lto` is one cell.

MATRIX := $(foreach compiler,gcc clang,$(foreach way,O0 O3 lto,matrix-$(compiler)-$(way)))
MATRIX_FLAGS_O0 := -O0
MATRIX_FLAGS_O3 := -O3
MATRIX_FLAGS_lto := -O2 -flto

QUICK_SUITES := $(filter $(BUILD)/tests/runtime/api/% $(BUILD)/tests/runtime/scheduling/%, \
	$(RUNTIME_SUITES))
SHARED_SUITES := $(QUICK_SUITES:%=%_shared)

$(SHARED_SUITES): $(BUILD)/%_shared: $(BUILD)/obj/%.o $(TEST_SUPPORT) $(LIBWSF)
	$(call step,LINK) $(LINK) $< $(TEST_SUPPORT) $(USE_WSF) $(call package_libs,check) -lm -o $@

.PHONY: matrix $(MATRIX) quick-suites
matrix: $(MATRIX)

$(MATRIX): matrix-%:
	@$(MAKE) -s BUILD=$(BUILD)/$@ CC=$(firstword $(subst -, ,$*)) \
		CFLAGS='$(MATRIX_FLAGS_$(lastword $(subst -, ,$*)))' quick-suites

# Cells run side by side, so each prints only once it is done.
quick-suites: $(QUICK_SUITES) $(SHARED_SUITES)
	@if tests/run $^ >$(BUILD)/log; then \
		echo "$(CC) $(CFLAGS), static and shared: $$(tail -n 1 $(BUILD)/log)"; \
	else cat $(BUILD)/log; exit 1; fi

# ---- Sanitizers, Valgrind and AArch64 ----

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
	+@$(TOOL_MAKE) test ONLY='$(or $(ONLY),/)' CC=clang \
		CFLAGS='-O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all'

sanitize-thread:
	+@TSAN_OPTIONS='halt_on_error=1 atexit_sleep_ms=0 die_after_fork=0' \
		$(TOOL_MAKE) test ONLY='$(or $(ONLY),/)' CC=clang CFLAGS='-O1 -g -fsanitize=thread'

VALGRIND := valgrind -q --fair-sched=yes --error-exitcode=99
# Without hwloc's plugins, whose debug information Valgrind would read in every test.
valgrind:
	+@HWLOC_PLUGINS_PATH=/dev/null TEST_LAUNCHER='$(VALGRIND)' $(MAKE) -s test-runtime

AARCH64_ROOT := $(abspath $(BUILD))/aarch64-root

$(AARCH64_ROOT)/complete: tests/tools/unpack-packages
	@$< arm64 $(@D) check libc6-dev libhwloc-dev

# A make that cross-compiles against the packages in the folder $(1).
cross_make = PKG_CONFIG_LIBDIR=$(1)/usr/lib/aarch64-linux-gnu/pkgconfig $(TOOL_MAKE) \
	AR=aarch64-linux-gnu-ar CC='aarch64-linux-gnu-gcc --sysroot=$(1)'

aarch64: $(AARCH64_ROOT)/complete
	+@TEST_LAUNCHER='qemu-aarch64 -L $(AARCH64_ROOT)' $(call cross_make,$(AARCH64_ROOT)) test-runtime \
		CFLAGS='-O2 -g -Werror'

# ---- An emulated machine with a PMU ----

# `make guest` boots Debian's arm64 kernel once for each of the GUEST_SCRIPTS, and runs it there. An
# emulated machine uses one core, so they run side by side, and each prints only once it is done.

GUEST_ROOT := $(abspath $(BUILD))/guest-root
GUEST_SCRIPTS := tests/guest/paranoid-2 tests/guest/paranoid-3
GUEST_PROGRAMS := $(addprefix $(BUILD)/tests/,$(shell cat tests/guest/programs))

# tiny-initramfs is the smallest of the packages that the kernel's will accept.
$(GUEST_ROOT)/complete: tests/tools/unpack-packages
	@$< arm64 $(@D) linux-image-cloud-arm64 tiny-initramfs busybox-static check libc6-dev \
		libdw-dev libhwloc-dev libjansson-dev libpapi-dev libxxhash-dev libzstd-dev

.PHONY: guest $(GUEST_SCRIPTS:=.boot)
guest: $(GUEST_ROOT)/complete
	+@$(call cross_make,$(GUEST_ROOT)) $(GUEST_SCRIPTS:=.boot) GUEST_ROOT=$(GUEST_ROOT) \
		CFLAGS='-O1 -g1'

$(GUEST_SCRIPTS:=.boot): %.boot: $(WSF_COMMAND) $(INSTRUMENT_PLUGIN) $(GUEST_PROGRAMS) \
		tests/instrument/analysis/sampled/moved_fixture.c
	@{ echo BUILD=$(call quoted,$(abspath $(BUILD))); cat tests/guest/check.sh $*; } | \
		tests/guest/boot $(GUEST_ROOT) $(BUILD)/images/$(notdir $*) $(abspath $^ $(BUILD)/lib/$(SONAME))

# ---- Another's machine ----

# `make survey` writes what someone with a large machine or a PMU can send back.

SURVEY_SUITES := $(filter $(addprefix $(BUILD)/tests/,runtime/scale/% runtime/hosting/test_nodes \
	instrument/inprocess/counters/% instrument/inprocess/meter/test_instructions \
	instrument/analysis/sampled/test_sampled_runs),$(TEST_SUITES))
SURVEY_PLANTED := $(addprefix $(BUILD)/planted/,poor-locality/columns lost-locality/steps)

.PHONY: survey
survey: test-inputs $(WORKLOADS) $(SURVEY_SUITES) $(SURVEY_PLANTED) $(SURVEY_PLANTED:=-cured)
	@benchmarks/survey $(BUILD) $(SURVEY_SUITES) | tee $(BUILD)/survey.txt
	@echo "The survey is in $(BUILD)/survey.txt"

# ---- Stress ----

# `make stress` builds the runtime again with delays at its racy points and runs random programs on
# it. The long run is: make stress STRESS="--forks 1e9 --steals 1e6"

STRESS ?= --seconds 10 --steals 1000

$(BUILD)/tests/random/stress: $(BUILD)/obj/tests/random/stress.o $(TEST_SUPPORT) $(LIBWSF_STATIC)
	$(call step,LINK) $(LINK) $^ $(RUNTIME_LIBS) $(call package_libs,check) -o $@

.PHONY: stress
stress:
	@$(MAKE) BUILD=$(BUILD)/stress CPPFLAGS=$(call quoted,$(CPPFLAGS) -DWSF_STRESS) \
		$(BUILD)/stress/tests/random/stress
	$(BUILD)/stress/tests/random/stress $(STRESS)

# ---- Models ----

# `make models` checks the runtime's protocols with SPIN.

MODEL_GOALS := model-deque model-suspend model-child model-sleep model-board model-outside model-ring

.PHONY: models $(MODEL_GOALS)
models: $(MODEL_GOALS)
$(MODEL_GOALS): model-%:
	@tests/models/check tests/models/$*.pml $(BUILD)/models/$*

# ---- Fuzzing ----

# `make fuzz FUZZ_SECONDS=600` runs libFuzzer on the trace reader, under ASan and UBSan. It needs
# clang. The corpus stays in $(BUILD)/fuzz, so that one run goes on where the last left off.

FUZZ_SECONDS ?= 20
FUZZ_BUILD := $(BUILD)/fuzz
FUZZ_CFLAGS := -O1 -g -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all
FUZZ_SOURCES := tests/instrument/trace/fuzz_reader.c tests/support/dags/traces.c \
	$(call sources,$(addprefix instrument/,base trace \
	$(addprefix analysis/,cache coherence graph schedule simulator) output/wording))
FUZZ_PROGRAM := $(BUILD)/tests/random/program_fixture
FUZZ_SCENARIOS := $(BUILD)/tests/instrument/inprocess/recorder/recorded_fixture

$(BUILD)/fuzz_reader: $(call objects,$(FUZZ_SOURCES))
	$(call step,LINK) $(LINK) -fsanitize=fuzzer $^ $(INSTRUMENT_LIBS) -L$(FUZZ_LIBDIR) -Wl,-rpath,$(FUZZ_LIBDIR) -lwsf -o $@

$(FUZZ_BUILD)/seeds: $(FUZZ_PROGRAM) $(FUZZ_SCENARIOS) $(INSTRUMENT_PLUGIN)
	rm -rf $@ && mkdir -p $@ && cp tests/instrument/trace/*.wsf $@
	for seed in 1 2 3 4 5 6 7 8; do \
		WSF_WORKERS=$$((1 + seed % 3)) WSF_TRACE=$@/random-$$seed $(FUZZ_PROGRAM) --seed $$seed \
			--forks $$seed --nested --blocks $$((seed % 2 * 4)) --force-steal >/dev/null || exit; \
	done
	for scenario in runtimes overlap exit-in-second-run; do \
		WSF_WORKERS=2 WSF_TRACE=$@/$$scenario $(FUZZ_SCENARIOS) $$scenario || exit; \
	done

.PHONY: fuzz
fuzz: $(FUZZ_BUILD)/seeds
	+$(MAKE) -s BUILD=$(FUZZ_BUILD) CC=clang CFLAGS='$(FUZZ_CFLAGS)' \
		FUZZ_LIBDIR=$(abspath $(BUILD)/lib) $(FUZZ_BUILD)/fuzz_reader
	@mkdir -p $(FUZZ_BUILD)/corpus
	$(FUZZ_BUILD)/fuzz_reader -max_total_time=$(FUZZ_SECONDS) -max_len=4096 -len_control=0 \
		-timeout=10 -malloc_limit_mb=64 -verbosity=0 -print_final_stats=1 \
		-artifact_prefix=$(FUZZ_BUILD)/ $(FUZZ_BUILD)/corpus $(FUZZ_BUILD)/seeds

# ---- Installing ----

# `make adoption` builds wsf three times over, which is too slow for `make test`.

.PHONY: adoption
adoption: dist
	@tests/install/adoption $(BUILD)/$(DIST).tar.gz
