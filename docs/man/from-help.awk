# Writes wsf(1) from what the command `wsf` prints for --help, and for --help of each subcommand.

function help_line(line,    gap) {
    if (line == "") {
        fresh = 1
        return
    }
    if (sub(/^Usage: /, "", line)) {
        print (command == "" ? ".SH SYNOPSIS" : ".SH " toupper("wsf " command))
        print "\\fB" literal(line) "\\fR"
        if (command == "") print ".SH DESCRIPTION"
        heading = ""
    } else if (line ~ /^[A-Z][a-z ]*:$/) {
        heading = line
        print ".SS " substr(line, 1, length(line) - 1)
    } else if (heading != "" && line ~ /^  [^ ]/) {
        sub(/^  /, "", line)
        gap = index(line "  ", "  ")
        print ".TP\n\\fB" literal(substr(line, 1, gap - 1)) "\\fR"
        if (heading == "Commands:") commands[++command_count] = substr(line, 1, gap - 1)
        line = substr(line, gap)
        if (sub(/^ +/, "", line) && line != "") print literal(line)
    } else if (heading != "" && sub(/^ +/, "", line)) {
        print literal(line)
    } else {
        if (fresh) print ".PP"
        print literal(line) (line ~ /^ / ? "\n.br" : "")
    }
    fresh = 0
}

function read_help(    call, line) {
    call = wsf " " command " --help"
    while ((call | getline line) > 0) help_line(line)
    if (close(call) != 0) exit 1
}

BEGIN {
    open_page(1, "User Commands", "measure and explain programs that use the wsf futures runtime")
    read_help()
    for (number = 1; number <= command_count; number++) {
        command = commands[number]
        read_help()
    }
    print ".SH ENVIRONMENT\nThe runtime's\n.B WSF_*\nvariables are described in\n.BR wsf (3)."
    close_page(3)
}
