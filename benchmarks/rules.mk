# Every file in workloads/ is a program. It takes what it needs from one archive of the driver, the
# input readers and the problems, and so do the peers, which therefore run the same machine code
# at the leaves.

BENCH_BUILD := $(BUILD)/benchmarks
BENCH_SHARED_SOURCES := $(foreach folder,driver input problems,$(call sources,benchmarks/$(folder)))
BENCH_ARCHIVE := $(BUILD)/obj/benchmarks/shared.a
BENCH_PACKAGES := zlib nettle
BENCH_FLAGS = -I. $(call package_cflags,$(BENCH_PACKAGES))
BENCH_LIBS = -Wl,--as-needed $(call package_libs,$(BENCH_PACKAGES)) -lm
WORKLOAD_SOURCES := $(filter %.c,$(call sources,benchmarks/workloads))
WORKLOADS := $(addprefix $(BENCH_BUILD)/,$(basename $(notdir $(WORKLOAD_SOURCES))))

$(foreach source,$(WORKLOAD_SOURCES:.c=), \
	$(eval $(BENCH_BUILD)/$(notdir $(source)): $(BUILD)/obj/$(source).o) \
	$(eval $(BENCH_BUILD)/$(notdir $(source))-model: $(BUILD)/obj/modelled/$(source).o))

$(call objects,$(BENCH_SHARED_SOURCES) $(WORKLOAD_SOURCES)): PART_FLAGS = $(BENCH_FLAGS)

# A leaf's speed varies by several percent with its place in a cache line, so that is held fixed.
$(call objects,$(call sources,benchmarks/problems)): BENCH_FLAGS += -falign-functions=64

$(BENCH_ARCHIVE): $(call objects,$(BENCH_SHARED_SOURCES))
	$(ARCHIVE)

$(WORKLOADS): $(BENCH_ARCHIVE) $(LIBWSF)
	$(call step,LINK) $(LINK) $(filter %.o,$^) $(BENCH_ARCHIVE) $(USE_WSF) $(BENCH_LIBS) -o $@

FIB_CXX := $(BENCH_BUILD)/fib-cxx
$(FIB_CXX): $(call objects,benchmarks/workloads/costs/fib-cxx.cpp) $(BENCH_ARCHIVE) $(LIBWSF)
	$(call step,LINK) $(LINK) $< $(BENCH_ARCHIVE) $(USE_WSF) $(BENCH_LIBS) -lstdc++ -o $@

.PHONY: workloads
workloads: $(WORKLOADS) $(FIB_CXX)

# The same programs built by `wsf cc`, for `wsf compare --model-program`.

MODELLED := $(WORKLOADS:=-model)
MODELLED_ARCHIVE := $(BUILD)/obj/modelled/shared.a
MODELLED_OBJECTS := $(call objects,$(addprefix modelled/,$(BENCH_SHARED_SOURCES) $(WORKLOAD_SOURCES)))

$(MODELLED_OBJECTS): PART_FLAGS = $(BENCH_FLAGS)
$(MODELLED_OBJECTS): $(BUILD)/obj/modelled/%.o: %.c $(SETTINGS) | instrument
	$(call step,CC,$<) $(WSF_COMMAND) cc $(COMPILE) -c $< -o $@

$(MODELLED_ARCHIVE): $(call objects,$(addprefix modelled/,$(BENCH_SHARED_SOURCES)))
	$(ARCHIVE)

$(MODELLED): $(MODELLED_ARCHIVE) $(INSTRUMENT_FILES)
	$(call step,LINK) $(WSF_COMMAND) cc $(LINK) $(filter %.o,$^) $(MODELLED_ARCHIVE) $(BENCH_LIBS) -o $@

# `make demo INPUT=file` sorts that file in place of the word list. The path reaches the script
# through the environment, so that no shell reads it.
DEMO_PROGRAMS := $(foreach name,mergesort handoff,$(BENCH_BUILD)/$(name) $(BENCH_BUILD)/$(name)-model) \
	$(addprefix $(BUILD)/examples/histogram,-model _cured) $(BUILD)/examples/histogram

$(BUILD)/examples/%: docs/examples/%.c docs/examples/bytes.h $(SETTINGS) $(LIBWSF)
	$(call step,CC) $(LINK) -Iinclude -g $< $(USE_WSF) -o $@

$(BUILD)/examples/%-model: docs/examples/%.c docs/examples/bytes.h $(INSTRUMENT_FILES) | instrument
	$(call step,CC) $(WSF_COMMAND) cc $(LINK) -g $< -o $@

.PHONY: demo
demo: export DEMO_INPUT = $(if $(filter command line,$(origin INPUT)),$(value INPUT))
demo: all $(DEMO_PROGRAMS)
	@benchmarks/demo $(BUILD) $${DEMO_INPUT:+"$$DEMO_INPUT"}

.PHONY: policies
policies: all $(WORKLOADS) $(MODELLED)
	@benchmarks/policies $(BUILD)

# ---- The peers ----

# One program for each peer. `make peers` builds those whose tools are installed and removes the
# others, which the harness then reports as absent. All take their optimisation level from CFLAGS.

GNU_CC ?= gcc
LLVM_CC ?= clang
CARGO ?= cargo
CARGO_REGISTRY ?= /usr/share/cargo/registry

PEER_BUILD := $(BENCH_BUILD)/peers
PEERS := tbb gnu-openmp llvm-openmp rayon
PEER_FLAGS = -D_GNU_SOURCE -pthread -I. $(CPPFLAGS) $(CFLAGS)
PEER_INPUTS := $(BENCH_ARCHIVE) $(SETTINGS) $(wildcard benchmarks/driver/*.h benchmarks/problems/*.h benchmarks/problems/*/*.h)

can_link = echo '$(2)' | $(1) - $(3) -o $(PEER_BUILD)/probe
OPENMP_PROBE := int omp_get_num_threads(void); int main(void) { return omp_get_num_threads(); }
PROBE_gnu-openmp = $(call can_link,$(GNU_CC) -fopenmp -x c,$(OPENMP_PROBE))
PROBE_llvm-openmp = $(call can_link,$(LLVM_CC) -fopenmp=libomp -x c,$(OPENMP_PROBE))
PROBE_tbb = $(call can_link,$(CXX) -include oneapi/tbb/version.h -x c++,int main() {},-ltbb)
PROBE_rayon = $(CARGO) --version && ls -d $(CARGO_REGISTRY)/rayon-1*

.PHONY: peers
peers: $(BENCH_ARCHIVE)
	@mkdir -p $(PEER_BUILD)
	+@present=; $(foreach peer,$(PEERS),if ($(PROBE_$(peer))) >/dev/null 2>&1; then \
		present="$$present $(PEER_BUILD)/$(peer)"; else rm -f $(PEER_BUILD)/$(peer); fi;) \
	rm -f $(PEER_BUILD)/probe; $(MAKE) -s $(BENCH_ARCHIVE) $$present

$(PEER_BUILD)/gnu-openmp: OPENMP_CC = $(GNU_CC) -fopenmp
$(PEER_BUILD)/llvm-openmp: OPENMP_CC = $(LLVM_CC) -fopenmp=libomp
$(PEER_BUILD)/gnu-openmp $(PEER_BUILD)/llvm-openmp: benchmarks/peers/openmp.c $(PEER_INPUTS)
	$(call step,CC,$<) $(OPENMP_CC) -std=c11 $(WARNINGS) $(PEER_FLAGS) $(LDFLAGS) $< $(BENCH_ARCHIVE) $(BENCH_LIBS) -o $@

$(PEER_BUILD)/tbb: benchmarks/peers/tbb.cpp $(PEER_INPUTS)
	$(call step,CC,$<) $(CXX) -std=c++17 -Wall -Wextra -DNDEBUG $(PEER_FLAGS) $(LDFLAGS) $< $(BENCH_ARCHIVE) -ltbb \
		$(BENCH_LIBS) -o $@

# `make lint` compiles every C file to an object.
$(call objects,benchmarks/peers/openmp.c): PART_FLAGS = -I. -fopenmp
$(call objects,benchmarks/peers/rayon/main.c): PART_FLAGS = -I.

RAYON_CRATE := $(BUILD)/obj/benchmarks/peers/rayon/crate
RUST_OPT_LEVEL = $(or $(patsubst -O%,%,$(lastword $(filter -O0 -O1 -O2 -O3 -Os,$(CFLAGS)))),0)

# Cargo writes beside the manifest, hence the copy. A home of its own keeps the user's settings out.
$(RAYON_CRATE)/librayon_peer.a: benchmarks/peers/rayon/Cargo.toml \
		benchmarks/peers/rayon/workloads.rs $(SETTINGS)
	$(call step,RUST) mkdir -p $(@D)/.cargo && cp $(filter benchmarks/%,$^) $(@D)
	$(Q)rm -f $(@D)/Cargo.lock
	$(Q)printf '[source.crates-io]\nreplace-with = "debian"\n[source.debian]\ndirectory = "%s"\n' \
		'$(CARGO_REGISTRY)' >$(@D)/.cargo/config.toml
	+$(Q)cd $(@D) && CARGO_HOME="$$PWD/.cargo" CARGO_PROFILE_RELEASE_OPT_LEVEL=$(RUST_OPT_LEVEL) \
		$(CARGO) build --quiet --offline --release --target-dir target
	$(Q)cp $(@D)/target/release/$(@F) $@

$(PEER_BUILD)/rayon: $(call objects,benchmarks/peers/rayon/main.c) $(RAYON_CRATE)/librayon_peer.a \
		$(BENCH_ARCHIVE)
	$(call step,LINK) $(LINK) $^ $(BENCH_LIBS) -ldl -o $@

# ---- The harness ----

# `make bench BENCH="--rows fork,peers"` passes options to the harness; see its --help.

HARNESS := $(BENCH_BUILD)/harness
HARNESS_OBJECTS := $(call objects,$(call sources,benchmarks/harness))

$(HARNESS_OBJECTS): PART_FLAGS = -I. $(call package_cflags,jansson) \
	-DBUILD_FLAGS=$(call quoted,"$(subst ",\",$(CFLAGS))")

$(HARNESS): $(HARNESS_OBJECTS) $(BENCH_ARCHIVE) $(INSTRUMENT_ARCHIVE) $(LIBWSF)
	$(call step,LINK) $(LINK) $(filter %.o %.a,$^) $(USE_WSF) $(INSTRUMENT_LIBS) -o $@

.PHONY: bench
bench: all workloads peers $(HARNESS)
	@$(HARNESS) --json $(BUILD)/bench.json $(BENCH)

# `make performance-page` measures the figures of docs/performance.md anew, and writes them there.
# EACH is a command to run each measurement under, such as `taskset -c 2,3`.

.PHONY: performance-page
performance-page: all workloads peers $(HARNESS)
	@benchmarks/harness/renew docs/performance.md $(EACH) $(HARNESS) $(BENCH)

# ---- The instrument's accuracy ----

# `make cachegrind` fails unless the model is within 10% of Cachegrind, and its traced run faster.

.PHONY: cachegrind
CACHEGRIND_WORKLOADS := matmul smith-waterman
cachegrind: all $(foreach name,$(CACHEGRIND_WORKLOADS),$(BENCH_BUILD)/$(name) $(BENCH_BUILD)/$(name)-model)
	@benchmarks/instrument/cachegrind $(BUILD)

# `make predictions` compares the simulated speed-up of the coarse workloads with the measured one.

PREDICTED := $(addprefix $(BUILD)/benchmarks/,matmul mergesort smith-waterman pipeline)

.PHONY: predictions
predictions: instrument $(PREDICTED)
	@benchmarks/instrument/predictions $(WSF_COMMAND) $(PREDICTED)

# `make races` checks the workloads and the examples for races, and times that against
# ThreadSanitizer. RACES=speed chooses one part.

SANITIZED := $(addprefix $(BENCH_BUILD)/sanitized/,matmul mergesort smith-waterman)

$(SANITIZED): $(BENCH_BUILD)/sanitized/%: benchmarks/workloads/%.c benchmarks/problems/%.c \
		$(call sources,benchmarks/driver benchmarks/input) $(LIBWSF)
	$(call step,LINK) $(LINK) -fsanitize=thread $(BASE_FLAGS) $(BENCH_FLAGS) $(filter %.c,$^) $(USE_WSF) \
		$(BENCH_LIBS) -o $@

.PHONY: races
races: all $(MODELLED) $(SANITIZED)
	@benchmarks/instrument/races $(BUILD) $(RACES)

# ---- The paper ----

# One program holds all the paper's constructions. `make paper` has a driver run them under forced
# schedules, and leaves their traces, drawings and growth curves in $(PAPER_FOLDER). SECTIONS=...
# chooses among its sections.

PAPER_PROGRAM := $(BENCH_BUILD)/construction
PAPER_DRIVER := $(BENCH_BUILD)/paper-driver
PAPER_FOLDER := $(BUILD)/paper
PAPER_PROGRAM_OBJECTS := $(call objects,$(wildcard benchmarks/paper/programs/*.c))
PAPER_DRIVER_OBJECTS := $(call objects,$(wildcard benchmarks/paper/driver/*.c))

$(PAPER_PROGRAM_OBJECTS): PART_FLAGS = -I.
$(PAPER_DRIVER_OBJECTS): PART_FLAGS = -I. $(call package_cflags,$(INSTRUMENT_PACKAGES))

$(PAPER_PROGRAM): $(PAPER_PROGRAM_OBJECTS) $(BENCH_ARCHIVE) $(LIBWSF)
	$(call step,LINK) $(LINK) $(filter %.o %.a,$^) $(USE_WSF) -o $@

$(PAPER_DRIVER): $(PAPER_DRIVER_OBJECTS) $(INSTRUMENT_ARCHIVE) $(LIBWSF)
	$(call step,LINK) $(LINK) $(filter %.o %.a,$^) $(USE_WSF) $(INSTRUMENT_LIBS) -o $@

.PHONY: paper
paper: $(PAPER_DRIVER) $(PAPER_PROGRAM) instrument
	@mkdir -p $(PAPER_FOLDER)
	@$(PAPER_DRIVER) $(PAPER_PROGRAM) $(PAPER_FOLDER) $(SECTIONS)
	@benchmarks/paper/driver/draw.sh $(WSF_COMMAND) $(PAPER_FOLDER)

# ---- Planted faults ----

# `make planted` checks the findings of `wsf compare` against programs whose faults are known.
# ONLY=text keeps to some of them, and REPEATS sets the comparisons of each. A program's cured twin is
# built with -DCURED, and its first comment may add "Flags:".

REPEATS ?= 20
PLANTED_SOURCES := $(foreach source,$(wildcard benchmarks/planted/*/*.c benchmarks/planted/*/*.cpp),\
	$(if $(findstring $(or $(ONLY),/),$(source)),$(source)))
PLANTED_NAMES := $(basename $(PLANTED_SOURCES:benchmarks/planted/%=%))
PLANTED_TWINS := $(foreach name,$(PLANTED_NAMES),$(name) $(name)-cured)
PLANTED_MODELS := $(addsuffix -model,$(filter $(addsuffix /%,false-sharing true-sharing poor-locality \
	lost-locality),$(PLANTED_TWINS)))

planted_compile = $(if $(filter %.cpp,$<),$(CXX) -std=c++17,$(CC) -std=c11) -D_GNU_SOURCE -pthread -Iinclude \
	-O2 -g $(shell sed -n 's/^ \* Flags: \([^*]*\).*/\1/p' $<) $(if $(findstring -cured,$(@F)),-DCURED) $<

define planted_rule
$(BUILD)/planted/%$(1): benchmarks/planted/%.$(2) benchmarks/planted/work.h $(wildcard include/*.* include/*/*) \
		$(if $(findstring model,$(1)),$(CC_LIBRARY)) | instrument
	$$(call step,CC) $(if $(findstring model,$(1)),$(WSF_COMMAND) cc $$(planted_compile),$$(planted_compile) \
		$$(USE_WSF)) -lm -o $$@
endef
$(foreach suffix,c cpp,$(eval $(call planted_rule,,$(suffix))) \
	$(foreach twin,-cured -model -cured-model,$(eval $(call planted_rule,$(twin),$(suffix)))))

.PHONY: planted planted-programs
planted-programs: instrument $(addprefix $(BUILD)/planted/,$(PLANTED_TWINS) $(PLANTED_MODELS))
planted: planted-programs
	@benchmarks/planted/check $(BUILD) $(REPEATS) $(PLANTED_NAMES)
