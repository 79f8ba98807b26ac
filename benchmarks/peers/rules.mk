# One program for each peer. `make peers` builds those whose tools are installed and removes the
# others, which the harness then reports as absent. All take their optimisation level from CFLAGS.

GNU_CC ?= gcc
LLVM_CC ?= clang
CARGO ?= cargo
CARGO_REGISTRY ?= /usr/share/cargo/registry

PEER_BUILD := $(BENCH_BUILD)/peers
PEERS := tbb gnu-openmp llvm-openmp rayon
PEER_FLAGS = -D_GNU_SOURCE -pthread -I. $(CPPFLAGS) $(CFLAGS)
PEER_INPUTS := $(BENCH_ARCHIVE) $(SETTINGS) $(wildcard benchmarks/driver/*.h benchmarks/problems/*.h)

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
	@mkdir -p $(@D)
	$(OPENMP_CC) -std=c11 $(WARNINGS) $(PEER_FLAGS) $(LDFLAGS) $< $(BENCH_ARCHIVE) $(BENCH_LIBS) -o $@

$(PEER_BUILD)/tbb: benchmarks/peers/tbb.cpp $(PEER_INPUTS)
	@mkdir -p $(@D)
	$(CXX) -std=c++17 -Wall -Wextra -DNDEBUG $(PEER_FLAGS) $(LDFLAGS) $< $(BENCH_ARCHIVE) -ltbb \
		$(BENCH_LIBS) -o $@

# `make lint` compiles every C file to an object.
$(call objects,benchmarks/peers/openmp.c): PART_FLAGS = -I. -fopenmp
$(call objects,benchmarks/peers/rayon/main.c): PART_FLAGS = -I.

RAYON_CRATE := $(BUILD)/obj/benchmarks/peers/rayon/crate
RUST_OPT_LEVEL = $(or $(patsubst -O%,%,$(lastword $(filter -O0 -O1 -O2 -O3 -Os,$(CFLAGS)))),0)

# Cargo writes beside the manifest, hence the copy. A home of its own keeps the user's settings out.
$(RAYON_CRATE)/librayon_peer.a: benchmarks/peers/rayon/Cargo.toml \
		benchmarks/peers/rayon/workloads.rs $(SETTINGS)
	@mkdir -p $(@D)/.cargo
	cp $(filter benchmarks/%,$^) $(@D)
	rm -f $(@D)/Cargo.lock
	printf '[source.crates-io]\nreplace-with = "debian"\n[source.debian]\ndirectory = "%s"\n' \
		'$(CARGO_REGISTRY)' >$(@D)/.cargo/config.toml
	+cd $(@D) && CARGO_HOME="$$PWD/.cargo" CARGO_PROFILE_RELEASE_OPT_LEVEL=$(RUST_OPT_LEVEL) \
		$(CARGO) build --quiet --offline --release --target-dir target
	cp $(@D)/target/release/$(@F) $@

$(PEER_BUILD)/rayon: $(call objects,benchmarks/peers/rayon/main.c) $(RAYON_CRATE)/librayon_peer.a \
		$(BENCH_ARCHIVE)
	@mkdir -p $(@D)
	$(LINK) $^ $(BENCH_LIBS) -ldl -o $@
