# The wsf command (command/) and the object that a measured program loads (observer/). Both take
# what they need from one archive of the other folders. cc/ is linked into users' programs instead.

WSF_COMMAND := $(OUT)/bin/wsf
INSTRUMENT_PLUGIN := $(BUILD)/lib/wsf/instrument.so
INSTRUMENT_ARCHIVE := $(BUILD)/obj/instrument.a
INSTRUMENT_PACKAGES := jansson papi hwloc libdw libxxhash libzstd
INSTRUMENT_LIBS = -Wl,--as-needed $(call package_libs,$(INSTRUMENT_PACKAGES)) -ldl -lm

INSTRUMENT_SOURCES := $(filter-out instrument/cc/%,$(wildcard instrument/*/*.c))
COMMAND_OBJECTS := $(call objects,$(filter instrument/command/%,$(INSTRUMENT_SOURCES)))
PLUGIN_OBJECTS := $(call objects,$(filter instrument/observer/%,$(INSTRUMENT_SOURCES)))
INSTRUMENT_OBJECTS := $(call objects,$(INSTRUMENT_SOURCES))

$(INSTRUMENT_OBJECTS): PART_FLAGS = -I. -fPIC -fvisibility=hidden \
	$(call package_cflags,$(INSTRUMENT_PACKAGES))

$(INSTRUMENT_ARCHIVE): $(filter-out %/main.o $(COMMAND_OBJECTS) $(PLUGIN_OBJECTS),$(INSTRUMENT_OBJECTS))
	@mkdir -p $(@D)
	rm -f $@
	$(AR) rcs $@ $^

$(WSF_COMMAND): $(COMMAND_OBJECTS) $(INSTRUMENT_ARCHIVE) $(LIBWSF)
	@mkdir -p $(@D)
	$(LINK) $(COMMAND_OBJECTS) $(INSTRUMENT_ARCHIVE) -L$(OUT)/lib -lwsf $(INSTRUMENT_LIBS) \
		-Wl,-rpath,$(call quoted,$$ORIGIN/$(call path_between,$(HOME_PREFIX)/bin,$(HOME_LIBDIR))) -o $@

$(INSTRUMENT_PLUGIN): $(PLUGIN_OBJECTS) $(INSTRUMENT_ARCHIVE)
	@mkdir -p $(@D)
	$(LINK) -shared -Wl,-z,nodelete $^ $(INSTRUMENT_LIBS) -o $@

# What goes in LIBDIR/wsf/. The folders' own rules may add to it.
INSTRUMENT_FILES := $(if $(PLUGIN_OBJECTS),$(INSTRUMENT_PLUGIN))

include $(wildcard instrument/*/rules.mk)

.PHONY: instrument
instrument: $(if $(COMMAND_OBJECTS),$(WSF_COMMAND)) $(INSTRUMENT_FILES) runtime
all: instrument
