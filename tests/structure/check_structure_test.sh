#!/usr/bin/env bash
# The tree keeps the rules of scripts/check-structure, and a tree that breaks them is refused.
set -euo pipefail
check=$(dirname "$0")/../../scripts/check-structure
"$check"

tree=$(mktemp -d)
trap 'rm -rf "$tree"' EXIT
mkdir "$tree"/{packaging,tasks,estimation}
echo tasks/a.h >"$tree/packaging/headers.txt"
printf '#include "rigs/raft.h"\n#include <ceres/ceres.h>\n' >"$tree/tasks/a.h"
echo '#include <thread>' >"$tree/estimation/b.cpp"
faults=$("$check" "$tree") && exit 1
for expected in 'tasks/ may not include rigs/raft.h' 'which is not' '<ceres/ceres.h>' '<thread>'; do
  [[ $faults == *"$expected"* ]] || { echo "not found: $expected" >&2; exit 1; }
done
