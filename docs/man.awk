# Writes the man page of a `section` from Markdown: headings, paragraphs, lists, code blocks, tables,
# `code`, **bold** and links.

# Text that roff prints as it stands.
function literal(text,    count, i, pieces) {
    count = split(text, pieces, /\\/)
    text = pieces[1]
    for (i = 2; i <= count; i++) text = text "\\e" pieces[i]
    gsub(/-/, "\\-", text)
    gsub(/'/, "\\(aq", text)
    return text ~ /^\./ ? "\\&" text : text
}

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
    manual[1] = "User Commands"
    summary[1] = "measure and explain programs that use the wsf futures runtime"
    manual[3] = "Library Functions"
    summary[3] = "work\\-stealing futures for C and C++"
    printf ".TH WSF %d \"\" \"wsf %s\" \"%s\"\n", section, version, manual[section]
    print ".nh\n.ad l\n.SH NAME\nwsf \\- " summary[section] "\n.SH DESCRIPTION"
}

/^ *```/ {
    print block == "code" ? ".EE\n.RE" : ".PP\n.RS 4\n.EX"
    block = block == "code" ? "" : "code"
    next
}
block == "code" { print literal($0); next }
!NF || /^(# |!\[|<!--)/ { block = ""; next }
/^## / { gsub(/^## |`/, ""); print ".SH " literal(/^wsf / ? $0 : toupper($0)); block = ""; next }
/^###/ { gsub(/^#+ |`/, ""); print ".SS " literal($0); block = ""; next }
/^\|/ { table_row($0); next }
/^([-*]|[0-9]+\.) / {
    print ".IP " ($1 ~ /^[0-9]/ ? $1 : "\\(bu") " 3"
    sub(/^[^ ]+ /, "")
    block = "list"
}
block == "" { print ".PP"; block = "paragraph" }
{ sub(/^ +/, ""); print inline($0) }

END {
    print ".SH SEE ALSO\n.BR wsf (" (section == 1 ? 3 : 1) "),"
    print "and the manual in the docs folder of the source."
}
