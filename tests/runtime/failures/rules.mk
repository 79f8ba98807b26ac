# test_resources.c stands between the library and these calls.
WRAPPED_CALLS := malloc calloc realloc aligned_alloc posix_memalign strdup mmap mprotect madvise \
	pthread_create hwloc_topology_init hwloc_topology_load

ifeq ($(findstring -fsanitize=,$(CFLAGS)),)
WRAPPED_CALLS += pthread_atfork pthread_setspecific pthread_mutex_lock
else
$(BUILD)/obj/tests/runtime/failures/test_resources.o: override CPPFLAGS += -DSANITIZED
endif

$(BUILD)/tests/runtime/failures/test_resources: TEST_LIBS = $(WRAPPED_CALLS:%=-Wl,--wrap=%)
