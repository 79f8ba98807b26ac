$(BUILD)/tests/instrument/analysis/test_structure: \
	$(call objects,tests/instrument/analysis/definitions.c tests/instrument/analysis/tangle.c)
