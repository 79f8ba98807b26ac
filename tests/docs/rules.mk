$(BUILD)/tests/docs/test_examples $(BUILD)/tests/docs/test_links: $(call objects,tests/docs/markdown.c)
