$(BUILD)/tests/instrument/analysis/test_structure: \
	$(call objects,tests/instrument/analysis/definitions.c tests/instrument/analysis/tangle.c)
$(BUILD)/tests/instrument/analysis/test_facts: $(call objects,tests/instrument/analysis/tangle.c)
