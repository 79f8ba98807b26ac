# `make matrix` builds the runtime with each compiler in each way, and runs the quick black-box
# suites against both the static and the shared library. `make matrix-clang-lto` is one cell.

MATRIX := $(foreach compiler,gcc clang,$(foreach way,O0 O3 lto,matrix-$(compiler)-$(way)))
MATRIX_FLAGS_O0 := -O0
MATRIX_FLAGS_O3 := -O3
MATRIX_FLAGS_lto := -O2 -flto

QUICK_SUITES := $(filter $(BUILD)/tests/runtime/api/% $(BUILD)/tests/runtime/scheduling/%, \
	$(RUNTIME_SUITES))
SHARED_SUITES := $(QUICK_SUITES:%=%_shared)

$(SHARED_SUITES): $(BUILD)/%_shared: $(BUILD)/obj/%.o $(TEST_SUPPORT) $(LIBWSF)
	@mkdir -p $(@D)
	$(LINK) $< $(TEST_SUPPORT) $(USE_WSF) $(call package_libs,check) -lm -o $@

.PHONY: matrix $(MATRIX) quick-suites
matrix: $(MATRIX)

$(MATRIX): matrix-%:
	@$(MAKE) -s BUILD=$(BUILD)/$@ CC=$(firstword $(subst -, ,$*)) \
		CFLAGS='$(MATRIX_FLAGS_$(lastword $(subst -, ,$*)))' quick-suites

# Cells run side by side, so each prints only once it is done.
quick-suites: $(QUICK_SUITES) $(SHARED_SUITES)
	@if tests/run $^ >$(BUILD)/log; then \
		echo "$(CC) $(CFLAGS), static and shared: $$(tail -n 1 $(BUILD)/log)"; \
	else cat $(BUILD)/log; exit 1; fi
