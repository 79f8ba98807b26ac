/* Names for AArch64 cores, which give only numbers.
 *
 * Invariant: a core that is not in the table is still told apart, by those numbers. */
#ifndef INSTRUMENT_BASE_HOST_ARM_NAMES_H
#define INSTRUMENT_BASE_HOST_ARM_NAMES_H

#include "instrument/base/sentence.h"

#include <stdint.h>

/* "Arm Neoverse-N1" or "Ampere part 0xac9", for the value of the MIDR_EL1 register. */
sentence arm_core_name(uint64_t midr);

#endif
