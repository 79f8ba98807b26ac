#include "instrument/trace/symbols/locals.h"

#include <dwarf.h>
#include <stdbool.h>
#include <string.h>

/* The saved frame pointer and the return address. */
enum { FRAME_RECORD_BYTES = 16 };

typedef struct {
    Dwarf_Addr code;
    uint64_t depth;
    const char *name;
    bool ambiguous;
} search;

static bool covers(Dwarf_Die *variable, uint64_t offset) {
    Dwarf_Attribute attribute;
    Dwarf_Die type;
    Dwarf_Word size;
    if (!dwarf_formref_die(dwarf_attr_integrate(variable, DW_AT_type, &attribute), &type) ||
        dwarf_aggregate_size(&type, &size) != 0 ||
        !dwarf_attr(variable, DW_AT_location, &attribute)) {
        return false;
    }
    Dwarf_Addr base;
    Dwarf_Addr low;
    Dwarf_Addr high;
    Dwarf_Op *place;
    size_t length;
    for (ptrdiff_t at = 0;
         (at = dwarf_getlocations(&attribute, at, &base, &low, &high, &place, &length)) > 0;) {
        if (length == 1 && place->atom == DW_OP_fbreg && offset - place->number < size) {
            return true;
        }
    }
    return false;
}

static void search_scope(search *self, Dwarf_Die *scope, uint64_t offset) {
    Dwarf_Die child;
    for (int end = dwarf_child(scope, &child); !end; end = dwarf_siblingof(&child, &child)) {
        int tag = dwarf_tag(&child);
        const char *name = dwarf_diename(&child);
        if (tag == DW_TAG_lexical_block || tag == DW_TAG_inlined_subroutine) {
            search_scope(self, &child, offset);
        } else if (name && (tag == DW_TAG_variable || tag == DW_TAG_formal_parameter) &&
                   covers(&child, offset)) {
            self->ambiguous |= self->name && strcmp(self->name, name) != 0;
            self->name = name;
        }
    }
}

static int search_function(Dwarf_Die *function, void *context) {
    search *self = context;
    Dwarf_Attribute attribute;
    Dwarf_Op *base;
    size_t length;
    if (dwarf_haspc(function, self->code) <= 0 ||
        dwarf_getlocation(dwarf_attr(function, DW_AT_frame_base, &attribute), &base, &length) !=
            0 ||
        length != 1) {
        return DWARF_CB_OK;
    }
    /* gcc counts from the caller's stack pointer, and clang from the frame pointer. */
    uint64_t base_depth = base->atom == DW_OP_call_frame_cfa ? 0 : FRAME_RECORD_BYTES;
    search_scope(self, function, base_depth - self->depth);
    return DWARF_CB_ABORT;
}

const char *locals_name(const symbol_module *module, uint64_t code, uint64_t depth) {
    Dwarf_Addr bias;
    Dwarf *dwarf = module->file ? dwfl_module_getdwarf(module->file, &bias) : NULL;
    search self = {.code = dwarf ? code - bias : 0, .depth = depth};
    Dwarf_Die top;
    for (Dwarf_CU *unit = NULL;
         dwarf && dwarf_get_units(dwarf, unit, &unit, NULL, NULL, &top, NULL) == 0;) {
        if (dwarf_haspc(&top, self.code) > 0) {
            dwarf_getfuncs(&top, search_function, &self, 0);
        }
    }
    return self.ambiguous ? NULL : self.name;
}
