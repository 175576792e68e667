#!/usr/bin/env bash
# Makes the Debian package, unpacks it far from the checkout, and uses it as another lab would.
# Usage: package_test.sh BUILD_FOLDER
set -euo pipefail
build=$1
place=$(mktemp -d)
trap 'rm -rf "$place"' EXIT
trap 'echo "failed: $BASH_COMMAND" >&2' ERR
chmod 777 "$place"
cd "$place"

cpack --config "$build/CPackConfig.cmake" -B packages >/dev/null
depends=$(dpkg-deb --field packages/hil_*.deb Depends)
[[ $depends == *libyaml-cpp* && $depends == *libopencv-videoio* ]]
dpkg-deb --extract packages/hil_*.deb "root é"
prefix="$place/root é/usr"

# `cmake --install` gives the same files.
cmake --install "$build" --prefix installed >/dev/null
diff <(cd installed && find . -type f | sort) <(cd "$prefix" && find . -type f | sort)
# Nothing in it may lead back to where it was built.
[[ -z $(grep -rlF "$(dirname "$build")/" "$prefix/lib/cmake" "$prefix/share") ]]

as_user=()
((EUID != 0)) || as_user=(setpriv --reuid=nobody --regid=nogroup --clear-groups)
"${as_user[@]}" "$prefix/bin/hil" run station-keeping | grep -q '^PASS'
[[ -s $(echo results/station-keeping-*/report.html) ]]

manual=$(MANWIDTH=200 man --warnings --local-file "$prefix/share/man/man1/hil.1.gz" 2>warnings)
[[ $manual == *'hil calibrate'* && $manual == *--enable-motion* && ! -s warnings ]]

source "$prefix/share/bash-completion/completions/hil"
completes() {
  COMP_WORDS=(hil "$@") COMP_CWORD=$#
  _hil || true
  echo "${COMPREPLY[*]}"
}
[[ $(completes rep) == replay && $(completes log ex) == export && $(completes run --ena) == --enable-motion ]]
[[ $(completes run wall-following-p) == wall-following-paper && $(completes run button-press --rig ur5) == ur5e* ]]
[[ -z $(completes run --out '') ]]

build_example() {
  cp -r "$prefix/share/doc/hil/examples/$1" .
  cmake -S "$1" -B "$1/build" -G Ninja -DCMAKE_PREFIX_PATH="$place/installed" >/dev/null
  cmake --build "$1/build" >"$1/log" || { cat "$1/log"; false; }
}

build_example estimation_only
estimation_only/build/locate | awk '{ exit !(($1 - 0.05) ^ 2 + ($2 + 0.02) ^ 2 + ($3 - 0.6) ^ 2 < 0.002 ^ 2) }'

build_example own_code
lab=own_code/build/lab
$lab run own_code/trial.yaml --out approach | grep -q '^PASS: approach'
grep -q miss_m approach/report.html
[[ $($lab log info approach/run-0001.mcap) == */rangefinder/range* ]]
$lab replay approach/run-0001.mcap >/dev/null
status=0
$lab run own_code/trial.yaml --fault rangefinder:silence@4 --out silent >/dev/null || status=$?
((status == 3))
# It finds the module that reads pictures.
mkdir pictures
cp "$prefix/share/doc/hil/docs/report.png" pictures/
[[ $($lab calibrate camera pictures --board 9x6 --square 0.025 2>&1 || true) == *'no pattern of 9x6 was found in any of 1 '* ]]
