# libwsf, shared and static, from the same objects.

SONAME := libwsf.so.0
LIBWSF := $(OUT)/lib/libwsf.so
LIBWSF_STATIC := $(OUT)/lib/libwsf.a
LOCATED_SOURCES := $(shell grep -ls WSF_LIBDIR runtime/*.c)
LOCATED_OBJECTS := $(LOCATED_SOURCES:%.c=$(OUT)/obj/%.o)
RUNTIME_OBJECTS := $(LOCATED_OBJECTS) \
	$(call objects,$(filter-out $(LOCATED_SOURCES),$(wildcard runtime/*.c runtime/arch/*.S)))
RUNTIME_LIBS = $(call package_libs,hwloc) -ldl

$(RUNTIME_OBJECTS): PART_FLAGS = -I. -fPIC -fvisibility=hidden $(call package_cflags,hwloc) \
	$(if $(filter $@,$(LOCATED_OBJECTS)),-DWSF_LIBDIR=$(call quoted,"$(HOME_LIBDIR)"))

$(LOCATED_OBJECTS): $(OUT)/obj/%.o: %.c $(SETTINGS)
	@mkdir -p $(@D)
	$(COMPILE) -c $< -o $@

# nodelete: worker threads and the fault handler outlive a dlclose.
$(LIBWSF).$(VERSION): $(RUNTIME_OBJECTS) runtime/libwsf.map
	@mkdir -p $(@D)
	$(LINK) -shared -Wl,-soname,$(SONAME) -Wl,-z,nodelete -Wl,-z,now -Wl,-Bsymbolic-functions \
		-Wl,--version-script=runtime/libwsf.map $(RUNTIME_OBJECTS) $(RUNTIME_LIBS) -o $@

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
