# The fixture links even in a tree that has no runtime sources.
ifeq ($(RUNTIME_OBJECTS),)
$(BUILD)/tests/random/program_fixture: TEST_LIBS = -Wl,--unresolved-symbols=ignore-all
endif
