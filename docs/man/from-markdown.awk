# Writes wsf(3) from Markdown: headings, paragraphs, lists, code blocks, tables, `code`, **bold**
# and links.

function inline(text,    count, i, label, pieces) {
    while (match(text, /\[[^]]+\]\([^) ]+\)/)) {
        label = substr(text, RSTART + 1, index(substr(text, RSTART), "](") - 2)
        text = substr(text, 1, RSTART - 1) label substr(text, RSTART + RLENGTH)
    }
    count = split(literal(text), pieces, "`")
    text = ""
    for (i = 1; i <= count; i++) {
        # A span may run over the end of a line, so `in_span` outlives the call.
        if (i > 1) text = text ((in_span = !in_span) ? "\\fB" : "\\fR")
        while (!in_span && sub(/\*\*/, bold ? "\\fR" : "\\fB", pieces[i])) bold = !bold
        text = text pieces[i]
    }
    return text
}

# A terminal is too narrow for a table of sentences, so each row becomes a tagged paragraph.
function table_row(line,    cells, count, i) {
    gsub(/\\\|/, "\001", line)
    gsub(/^\| *| *\| *$/, "", line)
    count = split(line, cells, / *\| */)
    for (i = 1; i <= count; i++) gsub(/\001/, "|", cells[i])
    if (block != "table") {
        block = "table"
        for (i = 1; i <= count; i++) headings[i] = cells[i]
        return
    }
    if (line ~ /^[-:| ]+$/) return
    print ".TP\n" inline(cells[1])
    for (i = 2; i <= count; i++) {
        if (cells[i] == "") continue
        print (count > 2 ? "\\fI" inline(headings[i]) ":\\fR " : "") inline(cells[i]) "\n.br"
    }
}

BEGIN {
    open_page(3, "Library Functions", "work\\-stealing futures for C and C++")
    print ".SH DESCRIPTION"
}

/^ *```/ {
    print block == "code" ? ".EE\n.RE" : ".PP\n.RS 4\n.EX"
    block = block == "code" ? "" : "code"
    next
}
block == "code" { print literal($0); next }
!NF || /^# / { block = ""; next }
/^## / { gsub(/^## |`/, ""); print ".SH " literal(toupper($0)); block = ""; next }
/^###/ { gsub(/^#+ |`/, ""); print ".SS " literal($0); block = ""; next }
/^\|/ { table_row($0); next }
/^([-*]|[0-9]+\.) / {
    print ".IP " ($1 ~ /^[0-9]/ ? $1 : "\\(bu") " 3"
    sub(/^[^ ]+ /, "")
    block = "list"
}
block == "" { print ".PP"; block = "paragraph" }
{ sub(/^ +/, ""); print inline($0) }

END { close_page(1) }
