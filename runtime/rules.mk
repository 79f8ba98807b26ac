# libwsf, shared and static, from the same objects.

SONAME := libwsf.so.0
LIBWSF := $(OUT)/lib/libwsf.so
LIBWSF_STATIC := $(OUT)/lib/libwsf.a
LOCATED_SOURCES := $(shell grep -rl --include='*.c' WSF_LIBDIR runtime)
LOCATED_OBJECTS := $(LOCATED_SOURCES:%.c=$(OUT)/obj/%.o)
RUNTIME_OBJECTS := $(LOCATED_OBJECTS) \
	$(call objects,$(filter-out $(LOCATED_SOURCES),$(call sources,runtime)))
RUNTIME_LIBS = $(call package_libs,hwloc) -ldl

# A program keeps its mark for IBT or BTI only if every object that it links has one.
BRANCH_MARKS := $(if $(filter aarch64%,$(shell $(CC) -dumpmachine 2>/dev/null)),-mbranch-protection=bti,-fcf-protection=branch)

$(RUNTIME_OBJECTS): PART_FLAGS = -I. -fPIC -fvisibility=hidden $(BRANCH_MARKS) \
	$(call package_cflags,hwloc) \
	$(if $(filter $@,$(LOCATED_OBJECTS)),-DWSF_LIBDIR=$(call quoted,"$(HOME_LIBDIR)"))

$(LOCATED_OBJECTS): $(OUT)/obj/%.o: %.c $(SETTINGS)
	$(call step,CC,$<) $(COMPILE) -c $< -o $@

# nodelete: worker threads and the fault handler outlive a dlclose.
$(LIBWSF).$(VERSION): $(RUNTIME_OBJECTS) runtime/libwsf.map
	$(call step,LINK) $(LINK) -shared -Wl,-soname,$(SONAME) -Wl,-z,nodelete -Wl,-z,now -Wl,-Bsymbolic-functions \
		-Wl,--version-script=runtime/libwsf.map $(RUNTIME_OBJECTS) $(RUNTIME_LIBS) -o $@

$(LIBWSF): $(LIBWSF).$(VERSION)
	$(Q)ln -sf $(<F) $(@D)/$(SONAME) && ln -sf $(SONAME) $@

$(LIBWSF_STATIC): $(RUNTIME_OBJECTS)
	$(ARCHIVE)

.PHONY: runtime
runtime: $(LIBWSF) $(LIBWSF_STATIC)
all: runtime
