# The one build. Each folder's rules are in its rules.mk; all output goes to $(BUILD), which is laid
# out like an installed copy.

BUILD ?= build
CFLAGS ?= -O2 -g
PREFIX ?= /usr/local
PKG_CONFIG ?= pkg-config

VERSION := $(shell sed -n 's/^\#define WSF_VERSION "\(.*\)"/\1/p' include/wsf.h)
WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes
BASE_FLAGS := -std=c11 -D_GNU_SOURCE -pthread -Iinclude

# Asked for when a recipe runs, so that a build needs only the packages of the parts that it makes.
package_cflags = $(shell $(PKG_CONFIG) --cflags $(1))
package_libs = $(shell $(PKG_CONFIG) --libs $(1))
objects = $(patsubst %,$(BUILD)/obj/%.o,$(basename $(1)))

COMPILE = $(CC) $(BASE_FLAGS) $(WARNINGS) $(PART_FLAGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP
LINK = $(CC) -pthread $(CFLAGS) $(LDFLAGS)
# For a program in the build tree that uses the shared library.
USE_WSF = -L$(BUILD)/lib -Wl,-rpath,$(abspath $(BUILD)/lib) -lwsf

.PHONY: all clean
.DELETE_ON_ERROR:
.SECONDARY:
all:

$(BUILD)/obj/%.o: %.c
	@mkdir -p $(@D)
	$(COMPILE) -c $< -o $@

$(BUILD)/obj/%.o: %.S
	@mkdir -p $(@D)
	$(CC) -Iinclude $(PART_FLAGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c $< -o $@

clean:
	rm -rf $(BUILD)

include runtime/rules.mk
include $(wildcard instrument/rules.mk instrument/*/rules.mk benchmarks/rules.mk benchmarks/*/rules.mk)
include tests/rules.mk $(wildcard tests/*/rules.mk tests/*/*/rules.mk)
-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
