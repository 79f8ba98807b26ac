/* The typed tasks' awkward types again, as C++. */
#include "tests/include/types_fixture.c" /* NOLINT(bugprone-suspicious-include) */
