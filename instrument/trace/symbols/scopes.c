#include "instrument/trace/symbols/scopes.h"

#include <dwarf.h>
#include <stdbool.h>
#include <string.h>

enum { MAX_NESTING = 256 };

/* The functions that hold an address: the real one, then those inlined into it. */
typedef struct {
    Dwarf_Die functions[MAX_NESTING];
    size_t count;
} call_chain;

/* Goes by the units' own ranges, because clang writes no .debug_aranges for dwarf_addrdie. */
static bool find_unit(Dwarf *dwarf, Dwarf_Addr address, Dwarf_Die *found) {
    Dwarf_CU *unit = NULL;
    Dwarf_Die split;
    uint8_t type;
    while (dwarf_get_units(dwarf, unit, &unit, NULL, &type, found, &split) == 0) {
        if (dwarf_haspc(found, address) == 1) {
            if (type == DW_UT_skeleton && split.addr) {
                *found = split;
            }
            return true;
        }
    }
    return false;
}

/* Code that lies outside its parent's ranges: members, lambdas and nested functions. */
static bool may_enclose_functions(int tag) {
    return tag == DW_TAG_namespace || tag == DW_TAG_structure_type || tag == DW_TAG_class_type ||
           tag == DW_TAG_subprogram || tag == DW_TAG_lexical_block;
}

/* In place of dwarf_getscopes, which before elfutils 0.190 fails on link-time optimised code. */
static bool descend(Dwarf_Die *parent, Dwarf_Addr address, size_t depth, call_chain *chain) {
    Dwarf_Die child;
    if (depth == MAX_NESTING || dwarf_child(parent, &child) != 0) {
        return false;
    }
    do {
        int tag = dwarf_tag(&child);
        bool is_function = tag == DW_TAG_subprogram || tag == DW_TAG_inlined_subroutine;
        if (is_function && dwarf_haspc(&child, address) == 1) {
            chain->functions[chain->count++] = child;
            descend(&child, address, depth + 1, chain);
            return true;
        }
        if (may_enclose_functions(tag) && descend(&child, address, depth + 1, chain)) {
            return true;
        }
    } while (dwarf_siblingof(&child, &child) == 0);
    return false;
}

static const char *name_of(Dwarf_Die *die) {
    Dwarf_Attribute attribute;
    return dwarf_formstring(dwarf_attr_integrate(die, DW_AT_name, &attribute));
}

/* wsf.h keeps such names for itself. */
static bool has_private_name(Dwarf_Die *die) {
    const char *name = name_of(die);
    return name && strncmp(name, "wsf_", strlen("wsf_")) == 0 && name[strlen(name) - 1] == '_';
}

/* A typed task's wrappers are named after the task, but their variables are wsf's. */
static bool belongs_to_wsf(Dwarf_Die *inlined) {
    /* Only the original lists the variables that were optimised away. */
    Dwarf_Attribute attribute;
    Dwarf_Die original = *inlined;
    for (int hops = 0; hops < MAX_NESTING; hops++) {
        if (!dwarf_formref_die(dwarf_attr(&original, DW_AT_abstract_origin, &attribute),
                               &original)) {
            break;
        }
    }
    Dwarf_Die child;
    for (int end = dwarf_child(&original, &child); end == 0;
         end = dwarf_siblingof(&child, &child)) {
        int tag = dwarf_tag(&child);
        if ((tag == DW_TAG_formal_parameter || tag == DW_TAG_variable) &&
            has_private_name(&child)) {
            return true;
        }
    }
    return has_private_name(&original);
}

/* gcc loses the artificial mark under -flto, and puts it on lambdas, which the user wrote. */
static bool is_wrapper(Dwarf_Die *function) {
    if (belongs_to_wsf(function)) {
        return true;
    }
    Dwarf_Attribute attribute;
    bool artificial = false;
    dwarf_formflag(dwarf_attr_integrate(function, DW_AT_artificial, &attribute), &artificial);
    const char *name = name_of(function);
    return artificial && !(name && strncmp(name, "operator()", strlen("operator()")) == 0);
}

static Dwarf_Word number_of(Dwarf_Die *die, unsigned name) {
    Dwarf_Attribute attribute;
    Dwarf_Word value = 0;
    dwarf_formudata(dwarf_attr(die, name, &attribute), &value);
    return value;
}

static void move_to_caller(Dwarf_Die *unit, Dwarf_Die *inlined, source_line *where) {
    Dwarf_Files *files;
    where->line = (unsigned)number_of(inlined, DW_AT_call_line);
    where->file = dwarf_getsrcfiles(unit, &files, NULL) == 0
                      ? dwarf_filesrc(files, number_of(inlined, DW_AT_call_file), NULL, NULL)
                      : NULL;
}

source_line scopes_user_line(Dwarf *dwarf, Dwarf_Addr address) {
    source_line where = {0};
    Dwarf_Die unit;
    if (!find_unit(dwarf, address, &unit)) {
        return where;
    }
    Dwarf_Line *row = dwarf_getsrc_die(&unit, address);
    int line;
    if (row && dwarf_lineno(row, &line) == 0) {
        where.file = dwarf_linesrc(row, NULL, NULL);
        where.line = (unsigned)line;
    }
    call_chain chain = {.count = 0};
    descend(&unit, address, 0, &chain);
    while (chain.count > 1 && is_wrapper(&chain.functions[chain.count - 1])) {
        move_to_caller(&unit, &chain.functions[--chain.count], &where);
    }
    if (chain.count > 0) {
        where.function = name_of(&chain.functions[chain.count - 1]);
        if (dwarf_decl_line(&chain.functions[chain.count - 1], &line) == 0) {
            where.function_line = (unsigned)line;
        }
    }
    if (!where.file || where.line == 0) {
        where.file = NULL;
        where.line = 0;
    }
    return where;
}
