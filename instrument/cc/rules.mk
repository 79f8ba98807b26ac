# What `wsf cc` adds to a program: the entry points that instrumented code calls, and the file that
# makes gcc instrument code without linking its sanitizer.

CC_LIBRARY := $(BUILD)/lib/wsf/libwsf-cc.a
CC_SPECS := $(BUILD)/lib/wsf/gcc.specs
CC_OBJECTS := $(call objects,$(wildcard instrument/cc/*.c))

# Any compiler may link these, so they are plain code whatever the rest is built with.
$(CC_OBJECTS): $(BUILD)/obj/%.o: %.c $(SETTINGS)
	@mkdir -p $(@D)
	$(COMPILE) -O2 -fno-lto -fno-sanitize=all -c $< -o $@
$(CC_OBJECTS): PART_FLAGS = -I. -fPIC -fvisibility=hidden -fno-builtin -U_FORTIFY_SOURCE

$(CC_LIBRARY): $(CC_OBJECTS)
	@mkdir -p $(@D)
	rm -f $@
	$(AR) rcs $@ $^

$(CC_SPECS): instrument/cc/gcc.specs
	@mkdir -p $(@D)
	cp $< $@

INSTRUMENT_FILES += $(CC_LIBRARY) $(CC_SPECS)
