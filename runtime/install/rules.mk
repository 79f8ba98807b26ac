# What other builds use to find wsf, and `make install`, `install-runtime` and `uninstall`.
# Installed files refer to one another by relative paths, so the installed tree can be moved.

LDCONFIG ?= ldconfig

FINDERS := $(addprefix $(OUT)/lib/,pkgconfig/wsf.pc cmake/wsf/wsf-config.cmake \
	cmake/wsf/wsf-config-version.cmake)

# The flags if the compiler can make a library with them, else nothing.
if_accepted = $(shell echo 'int probe;' | \
	$(CC) -Werror -shared -x c - $(1) -o /dev/null 2>/dev/null && echo '$(1)')

# Without probing, a frame larger than a stack's guard could step over it.
PROBE_STACK = $(call if_accepted,-fstack-clash-protection)
# Debian's hwloc.pc lists libraries that its package does not bring; then the shared hwloc must do.
STATIC_LIBS = $(or $(call if_accepted,$(call package_flags,--static --libs,hwloc) -ldl),$(RUNTIME_LIBS))
# Programs find the library wherever it is. In the system's own folders they need no help.
RPATH_FLAG := -Wl,-rpath,$${libdir}
RPATH = $(if $(filter /usr /,$(HOME_PREFIX)),,$(RPATH_FLAG))

define fill_in
$(call step,GEN) sed -e 's|@VERSION@|$(VERSION)|; s|@SONAME@|$(SONAME)|; s|@RPATH@|$(RPATH)|' \
	-e 's|@PROBE_STACK@|$(PROBE_STACK)|; s|@STATIC_LIBS@|$(STATIC_LIBS)|' \
	-e 's|@PREFIX_FROM_LIBDIR@|$(call path_between,$(HOME_LIBDIR),$(HOME_PREFIX))|' $< >$@
endef

$(OUT)/lib/pkgconfig/%: runtime/install/%.in include/wsf.h $(SETTINGS)
	$(fill_in)

$(OUT)/lib/cmake/wsf/%: runtime/install/%.in include/wsf.h $(SETTINGS)
	$(fill_in)

$(BUILD)/include:
	$(call step,GEN) ln -sfnr include $@

runtime: $(FINDERS) $(BUILD)/include

COMPLETION := $(BUILD)/share/bash-completion/completions/wsf
$(COMPLETION): instrument/command/completion.bash
	$(call step,GEN) cp $< $@

in_tree = $(patsubst $(BUILD)/%,%,$(1))
RUNTIME_LOCATED := $(call in_tree,$(LIBWSF).$(VERSION) $(LIBWSF) $(LIBWSF_STATIC) $(FINDERS))
RUNTIME_INSTALLED := $(RUNTIME_LOCATED) lib/$(SONAME) $(shell find include -type f) \
	$(call in_tree,$(API_MANUAL))
ALL_INSTALLED := $(RUNTIME_INSTALLED) \
	$(call in_tree,$(WSF_COMMAND) $(INSTRUMENT_FILES) $(COMMAND_MANUAL) $(COMPLETION))

PLACES = $(foreach name,BUILD DESTDIR PREFIX LIBDIR LDCONFIG,$(name)=$(call quoted,$($(name))))

# Makes the files $(1) again for their new home, outside the build tree, then installs $(2).
# The inner make stays off the job server: to join it, this line would have to run under -n too.
install_files = stage=$$(mktemp -d) && trap 'rm -rf "$$stage"' EXIT && \
	MAKEFLAGS= $(MAKE) -s STAGE=$$stage $(PLACES) $(addprefix $$stage/,$(1)) && \
	STAGE=$$stage $(PLACES) runtime/install/place install $(2)

all: $(API_MANUAL) $(COMMAND_MANUAL) $(COMPLETION)

.PHONY: install install-runtime uninstall
install: all
	@$(call install_files,$(RUNTIME_LOCATED) bin/wsf,$(ALL_INSTALLED))

install-runtime: runtime $(API_MANUAL)
	@$(call install_files,$(RUNTIME_LOCATED),$(RUNTIME_INSTALLED))

uninstall:
	@$(PLACES) runtime/install/place uninstall $(ALL_INSTALLED)
