#include "instrument/trace/symbols/scopes.h"

#include <dwarf.h>
#include <stdbool.h>
#include <string.h>

enum { MAX_NESTING = 256, MAX_ROWS_BACK = 64 };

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

static void take_row(Dwarf_Line *row, source_line *where) {
    int line;
    if (row && dwarf_lineno(row, &line) == 0) {
        where->file = dwarf_linesrc(row, NULL, NULL);
        where->line = (unsigned)line;
    }
}

static bool is_users_line(const source_line *where) {
    return where->file && where->line && owner_of_file(where->file) == OWNER_USER;
}

/* An optimiser leaves some instructions of a user's function with no line, or with that of a
 * header. They get the last line of the user's before them. */
static void take_earlier_row(Dwarf_Die *unit, Dwarf_Addr address, source_line *where) {
    Dwarf_Lines *rows;
    size_t count = 0;
    size_t after = 0;
    if (dwarf_getsrclines(unit, &rows, &count) != 0) {
        return;
    }
    while (after < count) {
        size_t middle = (after + count) / 2;
        Dwarf_Addr start = 0;
        dwarf_lineaddr(dwarf_onesrcline(rows, middle), &start);
        if (start <= address) {
            after = middle + 1;
        } else {
            count = middle;
        }
    }
    source_line earlier = *where;
    for (size_t back = 1; back <= after && back <= MAX_ROWS_BACK; back++) {
        take_row(dwarf_onesrcline(rows, after - back), &earlier);
        if (is_users_line(&earlier)) {
            *where = earlier;
            return;
        }
    }
}

/* gcc gives a lambda no line of its own, but gives its closure's type one. */
static unsigned declared_line(Dwarf_Die *function) {
    int line = 0;
    Dwarf_Die type;
    if (dwarf_decl_line(function, &line) != 0 && function_closure(function, &type)) {
        dwarf_decl_line(&type, &line);
    }
    return (unsigned)line;
}

source_line scopes_user_line(Dwarf *dwarf, Dwarf_Addr address) {
    source_line where = {0};
    Dwarf_Die unit;
    if (!find_unit(dwarf, address, &unit)) {
        return where;
    }
    take_row(dwarf_getsrc_die(&unit, address), &where);
    call_chain chain = {.count = 0};
    descend(&unit, address, 0, &chain);
    bool is_runtime = unit_is_runtime(&unit);
    where.owner = is_runtime ? OWNER_WSF : OWNER_USER;
    where.in_wsf = is_runtime;
    for (size_t depth = chain.count; depth-- > 0;) {
        Dwarf_Die *function = &chain.functions[depth];
        where.owner = is_runtime ? OWNER_WSF : owner_of_function(function, where.file, depth > 0);
        where.function = function_name(function);
        where.function_line = declared_line(function);
        where.in_wsf |= where.owner == OWNER_WSF;
        where.in_fork |= where.owner == OWNER_WSF && names_a_fork(where.function);
        if (where.owner == OWNER_WSF && names_a_query(where.function)) {
            where.owner = OWNER_LIBRARY;
            where.in_wsf = false;
        }
        if (where.owner == OWNER_USER) {
            break;
        }
        if (depth > 0) {
            move_to_caller(&unit, function, &where);
        }
    }
    if (chain.count > 0 && where.owner == OWNER_USER && !is_users_line(&where)) {
        take_earlier_row(&unit, address, &where);
    }
    if (!where.file || where.line == 0) {
        where.file = NULL;
        where.line = 0;
    }
    return where;
}
