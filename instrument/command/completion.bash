# bash completion for wsf. It reads the commands and options from --help, so it is never out of date.
# shellcheck shell=bash

_wsf() {
    local wsf=${1/#\~/$HOME} current=$2 previous=$3 command=${COMP_WORDS[1]} help words index

    for ((index = 2; index < COMP_CWORD; index++)); do
        if [[ ${COMP_WORDS[index]} == -- ]]; then
            # What follows is another program's command line.
            if declare -F _command_offset >/dev/null; then
                _command_offset $((index + 1))
            elif ((index + 1 == COMP_CWORD)); then
                mapfile -t COMPREPLY < <(compgen -c -- "$current")
            fi
            return
        fi
    done

    if ((COMP_CWORD == 1)); then
        help=$("$wsf" --help 2>/dev/null)
        words=$(sed -n '/^Commands:/,/^$/s/^  \([a-z][a-z-]*\) .*/\1/p' <<<"$help")
        words+=" --help --version"
    else
        help=$("$wsf" "$command" --help 2>/dev/null)
        if [[ $current == -* ]]; then
            words=$(sed -n 's/^  \(-., \)\{0,1\}\(--[a-z][a-z0-9-]*\).*/\2/p' <<<"$help")
        elif [[ $previous =~ ^--[a-z0-9-]+$ ]]; then
            # The help of an option with choices opens with "a, b or c".
            words=$(sed -nE "s/^  $previous [A-Z]+ +(([a-z-]+, )*[a-z-]+) or ([a-z-]+).*/\1 \3/p" \
                <<<"$help" | tr -d ,)
        fi
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _wsf wsf
