# `make fuzz FUZZ_SECONDS=600` runs libFuzzer on the trace reader, under ASan and UBSan. It needs
# clang. The corpus stays in $(BUILD)/fuzz, so that one run goes on where the last left off.

FUZZ_SECONDS ?= 20
FUZZ_BUILD := $(BUILD)/fuzz
FUZZ_CFLAGS := -O1 -g -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all
FUZZ_SOURCES := tests/instrument/trace/fuzz_reader.c tests/support/traces.c \
	$(wildcard $(patsubst %,instrument/%/*.c,analysis base cache dag simulator symbols trace))
FUZZ_PROGRAM := $(BUILD)/tests/random/program_fixture
FUZZ_SCENARIOS := $(BUILD)/tests/instrument/recorder/recorded_fixture

$(BUILD)/fuzz_reader: $(call objects,$(FUZZ_SOURCES))
	$(LINK) -fsanitize=fuzzer $^ $(INSTRUMENT_LIBS) -L$(FUZZ_LIBDIR) -Wl,-rpath,$(FUZZ_LIBDIR) -lwsf -o $@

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
