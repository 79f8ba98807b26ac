#!/bin/sh
# draw.sh WSF FOLDER: exports each trace in the folder as DOT, and renders it if Graphviz is there.
set -eu
wsf=$1 folder=$2

graphviz=$(command -v dot) || echo "Graphviz is missing, so the DAGs stay DOT; run: make setup paper" >&2
for trace in "$folder"/*.wsf; do
    [ -f "$trace" ] || continue
    name=${trace%.wsf}
    "$wsf" export --format dot "$trace" >"$name.dot"
    [ -z "$graphviz" ] || "$graphviz" -Tsvg "$name.dot" -o "$name.svg"
done
echo
echo "The pictures are in $folder."
