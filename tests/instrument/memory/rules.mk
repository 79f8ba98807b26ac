STARVE := $(BUILD)/tests/instrument/memory/starve.so

$(STARVE): tests/instrument/memory/starve.c $(SETTINGS)
	@mkdir -p $(@D)
	$(CC) $(BASE_FLAGS) -O2 -g -fPIC -shared $< -ldl -o $@

test-inputs: $(STARVE)
test-full: $(BUILD)/tests/instrument/memory/test_starved
