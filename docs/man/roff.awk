# What both man pages need of roff.

# Text that roff prints as it stands.
function literal(text,    count, i, pieces) {
    count = split(text, pieces, /\\/)
    text = pieces[1]
    for (i = 2; i <= count; i++) text = text "\\e" pieces[i]
    gsub(/-/, "\\-", text)
    gsub(/'/, "\\(aq", text)
    return text ~ /^\./ ? "\\&" text : text
}

function open_page(section, manual, summary) {
    printf ".TH WSF %d \"\" \"wsf %s\" \"%s\"\n", section, version, manual
    print ".nh\n.ad l\n.SH NAME\nwsf \\- " summary
}

function close_page(other_section) {
    print ".SH SEE ALSO\n.BR wsf (" other_section "),"
    print "and the manual in the docs folder of the source."
}
