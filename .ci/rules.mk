# `make lint` checks the layout, runs clang-tidy, and compiles with warnings as errors under gcc and
# clang. `make lint DIR=...` keeps to some folders or files; `make format` mends their layout.

DIR := $(wildcard include runtime instrument benchmarks tests docs .ci)
# The copy of the released headers stays as it was, byte for byte.
LINT_FILES = $(filter-out tests/released/include/%,$(sort $(shell find $(DIR) -type f)))
LINT_CODE = $(filter %.c %.h %.cpp %.hpp,$(LINT_FILES))
LINT_SCRIPTS = $(shell grep -rlE '^.!/(usr/)?bin/(env )?(ba)?sh' $(DIR))
LINT_BUILD = $(MAKE) -s -k BUILD=$(BUILD)/$@ lint-objects

.PHONY: lint lint-layers lint-format lint-shell lint-clang lint-gcc lint-objects format
lint: lint-layers lint-format lint-shell lint-clang lint-gcc

lint-layers:
	@.ci/layers

lint-format:
	@$(if $(LINT_CODE),clang-format --dry-run -Werror $(LINT_CODE))

lint-shell:
	@$(if $(LINT_SCRIPTS),shellcheck $(LINT_SCRIPTS))

lint-clang:
	+@$(LINT_BUILD) CC=.ci/clang-and-tidy CFLAGS='-O0 -Werror'

# Optimised, because gcc finds some faults only then. The tests are left to clang.
lint-gcc:
	+@$(LINT_BUILD) CC=gcc CFLAGS='-O2 -Werror' LINT_OUT='tests/%'

lint-objects: $(call objects,$(filter-out $(LINT_OUT),$(filter %.c %.cpp,$(LINT_FILES))))

format:
	@$(if $(LINT_CODE),clang-format -i $(LINT_CODE))
