# The wsf command (command/) and the object that a measured program loads (inprocess/observer/).
# Both take what they need from one archive of the rest.

WSF_COMMAND := $(OUT)/bin/wsf
INSTRUMENT_PLUGIN := $(BUILD)/lib/wsf/instrument.so
INSTRUMENT_ARCHIVE := $(BUILD)/obj/instrument.a
INSTRUMENT_PACKAGES := jansson papi hwloc libdw libxxhash libzstd
INSTRUMENT_LIBS = -Wl,--as-needed $(call package_libs,$(INSTRUMENT_PACKAGES)) -ldl -lm

INSTRUMENT_SOURCES := $(filter-out instrument/inprocess/cc/%,$(call sources,instrument))
COMMAND_OBJECTS := $(call objects,$(wildcard instrument/command/*.c))
PLUGIN_OBJECTS := $(call objects,$(wildcard instrument/inprocess/observer/*.c))
INSTRUMENT_OBJECTS := $(call objects,$(INSTRUMENT_SOURCES))

$(INSTRUMENT_OBJECTS): PART_FLAGS = -I. -fPIC -fvisibility=hidden \
	$(call package_cflags,$(INSTRUMENT_PACKAGES))

$(INSTRUMENT_ARCHIVE): $(filter-out $(COMMAND_OBJECTS) $(PLUGIN_OBJECTS),$(INSTRUMENT_OBJECTS))
	$(ARCHIVE)

$(WSF_COMMAND): $(COMMAND_OBJECTS) $(INSTRUMENT_ARCHIVE) $(LIBWSF)
	$(call step,LINK) $(LINK) $(COMMAND_OBJECTS) $(INSTRUMENT_ARCHIVE) -L$(OUT)/lib -lwsf $(INSTRUMENT_LIBS) \
		-Wl,-rpath,$(call quoted,$$ORIGIN/$(call path_between,$(HOME_PREFIX)/bin,$(HOME_LIBDIR))) -o $@

$(INSTRUMENT_PLUGIN): $(PLUGIN_OBJECTS) $(INSTRUMENT_ARCHIVE)
	$(call step,LINK) $(LINK) -shared -Wl,-z,nodelete $^ $(INSTRUMENT_LIBS) -o $@

# ---- What `wsf cc` adds to a program ----

# The entry points that instrumented code calls, and the file that makes gcc instrument code without
# linking its sanitizer.

CC_LIBRARY := $(BUILD)/lib/wsf/libwsf-cc.a
CXX_LIBRARY := $(BUILD)/lib/wsf/libwsf-cxx.a
EXECUTABLE_LIBRARY := $(BUILD)/lib/wsf/libwsf-exe.a
CC_SPECS := $(BUILD)/lib/wsf/gcc.specs
CC_OBJECTS := $(call objects,$(wildcard instrument/inprocess/cc/*.c))

# Any compiler may link these, so they are plain code whatever the rest is built with.
$(CC_OBJECTS): $(BUILD)/obj/%.o: %.c $(SETTINGS)
	$(call step,CC,$<) $(COMPILE) -O2 -fno-lto -fno-sanitize=all -c $< -o $@
$(CC_OBJECTS): PART_FLAGS = -I. -fPIC -fvisibility=hidden -fno-builtin -U_FORTIFY_SOURCE $(BRANCH_MARKS) -fexceptions

$(CC_LIBRARY): $(filter-out %/operator_new.o %/interpose.o,$(CC_OBJECTS))
	$(ARCHIVE)

$(CXX_LIBRARY): $(filter %/operator_new.o,$(CC_OBJECTS))
	$(ARCHIVE)

$(EXECUTABLE_LIBRARY): $(filter %/interpose.o,$(CC_OBJECTS))
	$(ARCHIVE)

$(CC_SPECS): instrument/inprocess/cc/gcc.specs
	$(call step,GEN) cp $< $@

# What goes in LIBDIR/wsf/.
INSTRUMENT_FILES := $(INSTRUMENT_PLUGIN) $(CC_LIBRARY) $(CXX_LIBRARY) $(EXECUTABLE_LIBRARY) $(CC_SPECS)

.PHONY: instrument
instrument: $(WSF_COMMAND) $(INSTRUMENT_FILES) runtime
all: instrument
