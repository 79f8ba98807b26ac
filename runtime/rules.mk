# libwsf, shared and static, from the same objects.

SONAME := libwsf.so.0
LIBWSF := $(BUILD)/lib/libwsf.so
LIBWSF_STATIC := $(BUILD)/lib/libwsf.a
RUNTIME_OBJECTS := $(call objects,$(wildcard runtime/*.c runtime/arch/*.S))
RUNTIME_LIBS = $(call package_libs,hwloc) -ldl

$(RUNTIME_OBJECTS): PART_FLAGS = -I. -fPIC -fvisibility=hidden $(call package_cflags,hwloc) \
	-DWSF_LIBDIR='"$(PREFIX)/lib"'

# nodelete: worker threads and the fault handler outlive a dlclose.
$(LIBWSF).$(VERSION): $(RUNTIME_OBJECTS)
	@mkdir -p $(@D)
	$(LINK) -shared -Wl,-soname,$(SONAME) -Wl,-z,nodelete -Wl,-z,now -Wl,-Bsymbolic-functions \
		$(RUNTIME_OBJECTS) $(RUNTIME_LIBS) -o $@

$(LIBWSF): $(LIBWSF).$(VERSION)
	ln -sf $(<F) $(@D)/$(SONAME)
	ln -sf $(SONAME) $@

$(LIBWSF_STATIC): $(RUNTIME_OBJECTS)
	@mkdir -p $(@D)
	rm -f $@
	$(AR) rcs $@ $^

.PHONY: runtime
runtime: $(LIBWSF) $(LIBWSF_STATIC)
all: runtime
