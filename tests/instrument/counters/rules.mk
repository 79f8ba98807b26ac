$(BUILD)/tests/instrument/counters/counted_fixture: TEST_LIBS = -lsde
