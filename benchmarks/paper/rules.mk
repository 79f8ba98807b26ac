# One program holds all the paper's constructions. instrument/paper/ runs it for `make paper`.

PAPER_PROGRAM := $(BUILD)/benchmarks/construction

$(PAPER_PROGRAM): $(call objects,$(wildcard benchmarks/paper/*.c)) $(LIBWSF)
	@mkdir -p $(@D)
	$(LINK) $(filter %.o,$^) $(USE_WSF) -o $@

$(call objects,$(wildcard benchmarks/paper/*.c)): PART_FLAGS = -I.
