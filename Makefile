# The one build. Each top-level folder has its rules in one rules.mk. All output goes to $(BUILD),
# which is laid out like an installed copy. V=1 shows the commands.

BUILD ?= build
CFLAGS ?= -O2 -g
PREFIX ?= /usr/local
LIBDIR ?= lib
PKG_CONFIG ?= pkg-config
MAKEFLAGS += --no-builtin-rules --no-print-directory

# `setup` and `clean` change what the other goals find, so with either of them each goal is made in
# turn by a make of its own, on every core unless -j says otherwise.
ifneq ($(and $(filter setup clean,$(MAKECMDGOALS)),$(word 2,$(MAKECMDGOALS))),)

.PHONY: $(MAKECMDGOALS) in-turn
$(sort $(MAKECMDGOALS)): in-turn
	@:
in-turn:
	@$(if $(filter setup,$(MAKECMDGOALS)),.ci/setup $(filter-out setup clean,$(MAKECMDGOALS)))
	@for goal in $(filter-out setup,$(MAKECMDGOALS)); do \
		$(MAKE) $(if $(filter -j%,$(MAKEFLAGS)),,-j$$(nproc)) $$goal || exit; \
	done

else

# One goal gets every core too. Several might be timings, which must not overlap.
ifeq ($(MAKELEVEL)$(word 2,$(MAKECMDGOALS)),0)
MAKEFLAGS += -j$(shell nproc)
endif

VERSION := $(shell sed -n 's/^\#define WSF_VERSION "\(.*\)"/\1/p' include/wsf.h)
WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes
BASE_FLAGS := -std=c11 -D_GNU_SOURCE -pthread -Iinclude

# Asked for when a recipe runs, so that a build needs only the packages of the parts that it makes.
package_flags = $(shell $(PKG_CONFIG) $(1) $(2))$(if $(filter-out 0,$(.SHELLSTATUS)),$(error \
	$(PKG_CONFIG) does not find all of: $(2). `make setup GOAL` installs what a goal needs))
package_cflags = $(call package_flags,--cflags,$(1))
package_libs = $(call package_flags,--libs,$(1))
objects = $(patsubst %,$(BUILD)/obj/%.o,$(basename $(1)))
quoted = '$(subst ','\'',$(1))'

# Some shells leave the ~ in PREFIX=~/x alone. A relative LIBDIR is under PREFIX.
absolute = $(if $(filter /%,$(firstword $(1))),$(1),$(2)/$(1))
override PREFIX := $(call absolute,$(patsubst ~/%,$(HOME)/%,$(PREFIX)),$(CURDIR))
override LIBDIR := $(call absolute,$(patsubst ~/%,$(HOME)/%,$(LIBDIR)),$(PREFIX))

# The few files that know where they live are made in $(OUT). That is the build tree, except when
# `make install` makes them again in a temporary $(STAGE).
STAGE :=
OUT := $(or $(STAGE),$(BUILD))
HOME_PREFIX := $(if $(STAGE),$(PREFIX),$(abspath $(BUILD)))
HOME_LIBDIR := $(if $(STAGE),$(LIBDIR),$(abspath $(BUILD))/lib)
path_between = $(shell realpath -ms --relative-to=$(call quoted,$(1)) $(call quoted,$(2)))

sources = $(sort $(shell find $(1) -name '*.c' -o -name '*.S'))

# Opens a recipe's line: makes the target's folder, and prints "$(1) $(2)" in place of the command.
# $(2) is the target unless it is given. Under `make -s` it prints nothing.
Q := $(if $(filter 1,$(V)),,@)
BRIEF := $(if $(findstring s,$(firstword -$(MAKEFLAGS))),,$(Q))
step = $(Q)mkdir -p $(@D) && $(if $(BRIEF),printf '  %-5s%s\n' $(1) $(or $(2),$@) &&)

ARCHIVE = $(call step,AR) rm -f $@ && $(AR) rcs $@ $^
COMPILE = $(CC) $(BASE_FLAGS) $(WARNINGS) $(PART_FLAGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP
LINK = $(CC) -pthread $(CFLAGS) $(LDFLAGS)
# For a program in the build tree that uses the shared library.
USE_WSF = -L$(BUILD)/lib -Wl,-rpath,$(call quoted,$(abspath $(BUILD)/lib)) -lwsf

.PHONY: all setup dist clean always
.DELETE_ON_ERROR:
.SECONDARY:
all:

# A recipe for a file that is rewritten only when the text changes. Whatever depends on the file is
# then rebuilt exactly when the text does.
remember = @mkdir -p $(@D); text=$(call quoted,$(strip $(1))); \
	[ "$$text" = "$$(cat $@ 2>/dev/null)" ] || printf '%s\n' "$$text" >$@

SETTINGS := $(BUILD)/obj/settings
SETTINGS_TEXT := $(abspath $(BUILD)) $(CC) $(CXX) $(CPPFLAGS) $(CFLAGS) $(CXXFLAGS) $(LDFLAGS)
$(SETTINGS): always
	$(call remember,$(SETTINGS_TEXT))

$(BUILD)/obj/%.o: %.c $(SETTINGS)
	$(call step,CC,$<) $(COMPILE) -c $< -o $@

# Through the C compiler's driver, so that one CC and one CFLAGS serve; link with -lstdc++. That
# leaves out the two checks of UBSan that need its C++ library.
CXX_IN_CC = $(if $(findstring undefined,$(CFLAGS)),-fno-sanitize=vptr -fno-sanitize=function)
$(BUILD)/obj/%.o: %.cpp $(SETTINGS)
	$(call step,CC,$<) $(CC) -std=c++17 -pthread -I. -Iinclude -Wall -Wextra -Wconversion $(PART_FLAGS) \
		$(CPPFLAGS) $(CFLAGS) $(CXX_IN_CC) -MMD -MP -c $< -o $@

$(BUILD)/obj/%.o: %.S $(SETTINGS)
	$(call step,CC,$<) $(CC) -Iinclude $(PART_FLAGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c $< -o $@

setup:
	@.ci/setup test

DIST := wsf-$(VERSION)
dist:
	@mkdir -p $(BUILD)
	tar -czf $(BUILD)/$(DIST).tar.gz --sort=name --owner=0 --group=0 --transform='s,^,$(DIST)/,S' \
		$(wildcard Makefile README.md LICENSE .ci .clang-* include runtime instrument benchmarks \
		tests docs)

clean:
	rm -rf $(BUILD)

include $(addsuffix /rules.mk,runtime instrument benchmarks tests docs .ci) runtime/install/rules.mk
-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)

endif
