# `hil` as a reader with little time types it: long campaigns are cut to two runs, what runs in real time is stopped by
# Ctrl-C once it moves, and `q` ends a jog.

until_written() {
  for _ in {1..600}; do grep -qs -- "$1" "$2" && return; sleep 0.1; done
  echo "'$1' never came in $2" >&2
  return 1
}

until_moving_then_interrupt() {
  env --default-signal=INT "$HIL" "$@" 2>events >verdict &
  until_written "phase: " events && kill -INT $!
  wait $!
  [[ $? == 3 ]] && grep operator verdict
}

hil() {
  local words=("$@") i
  for i in "${!words[@]}"; do
    [[ ${words[i]} == --runs ]] && ((words[i + 1] > 20)) && words[i + 1]=2
    [[ ${words[i]} == --rig && ${words[i + 1]} == /* ]] && { until_written emulated "${words[i + 1]}" || return; }
  done
  case "$*" in
    jog*) { until_written "phase: jog" screen && echo q; } | script -qefc "$(printf '%q ' "$HIL" "$@")" screen ;;
    run*--serve* | "run"*"--rig /"*) until_moving_then_interrupt "$@" ;;
    *) "$HIL" "${words[@]}" ;;
  esac
}
