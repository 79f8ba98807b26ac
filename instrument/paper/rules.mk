# `make paper` runs the constructions of benchmarks/paper/ under forced schedules, and leaves their
# traces, drawings and growth curves in $(PAPER_FOLDER). SECTIONS=... chooses among its sections.

PAPER_DRIVER := $(BUILD)/instrument/paper
PAPER_FOLDER := $(BUILD)/paper

$(PAPER_DRIVER): $(call objects,instrument/paper/main.c) $(INSTRUMENT_ARCHIVE) $(LIBWSF)
	@mkdir -p $(@D)
	$(LINK) $< $(INSTRUMENT_ARCHIVE) $(USE_WSF) $(INSTRUMENT_LIBS) -o $@

# The benchmarks' rules come later, so the program is named by its path.
.PHONY: paper paper-programs
paper-programs: $(PAPER_DRIVER) $(BUILD)/benchmarks/construction instrument
paper: paper-programs
	@mkdir -p $(PAPER_FOLDER)
	@$(PAPER_DRIVER) $(BUILD)/benchmarks/construction $(PAPER_FOLDER) $(SECTIONS)
	@instrument/paper/draw.sh $(WSF_COMMAND) $(PAPER_FOLDER)

test-inputs: paper-programs
