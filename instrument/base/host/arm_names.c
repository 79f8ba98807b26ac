#include "instrument/base/host/arm_names.h"

#include <stddef.h>

static const char *const implementers[256] = {
    [0x41] = "Arm",       [0x42] = "Broadcom", [0x43] = "Cavium",   [0x46] = "Fujitsu",
    [0x48] = "HiSilicon", [0x4e] = "NVIDIA",   [0x51] = "Qualcomm", [0x61] = "Apple",
    [0x6d] = "Microsoft", [0xc0] = "Ampere",
};

/* Keyed by the implementer's two digits and then the part's three. */
static const struct {
    uint32_t key;
    const char *name;
} parts[] = {
    {0x41d03, "Cortex-A53"},  {0x41d05, "Cortex-A55"},  {0x41d07, "Cortex-A57"},
    {0x41d08, "Cortex-A72"},  {0x41d0b, "Cortex-A76"},  {0x41d41, "Cortex-A78"},
    {0x41d81, "Cortex-A720"}, {0x41d85, "Cortex-X925"}, {0x41d0c, "Neoverse-N1"},
    {0x41d49, "Neoverse-N2"}, {0x41d8e, "Neoverse-N3"}, {0x41d40, "Neoverse-V1"},
    {0x41d4f, "Neoverse-V2"}, {0x41d84, "Neoverse-V3"}, {0x430af, "ThunderX2"},
    {0x46001, "A64FX"},       {0x48d01, "TSV110"},      {0x61023, "M1"},
    {0x61025, "M1 Pro"},      {0x61029, "M1 Max"},      {0x61033, "M2"},
    {0x61035, "M2 Pro"},      {0x61039, "M2 Max"},      {0x6dd49, "Cobalt 100"},
    {0xc0ac3, "AmpereOne"},   {0xc0ac4, "AmpereOne"},
};

sentence arm_core_name(uint64_t midr) {
    unsigned implementer = midr >> 24 & 0xff;
    unsigned part = midr >> 4 & 0xfff;
    sentence name = {""};
    if (implementers[implementer]) {
        sentence_add(&name, "%s", implementers[implementer]);
    } else {
        sentence_add(&name, "AArch64 implementer 0x%02x", implementer);
    }
    for (size_t i = 0; i < sizeof parts / sizeof parts[0]; i++) {
        if (parts[i].key == (implementer << 12 | part)) {
            sentence_add(&name, " %s", parts[i].name);
            return name;
        }
    }
    sentence_add(&name, " part 0x%03x", part);
    return name;
}
