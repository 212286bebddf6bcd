# Part of core-suite: parallel starts, with and without faults. starts.ts judges them.

shells=4
user=(setsid --wait setpriv --reuid 1000 --regid 1000 --clear-groups)

# side_by_side COMMAND...
side_by_side() {
  local shell started=()
  for ((shell = 0; shell < shells; shell++)); do
    "$@" &
    started+=($!)
  done
  wait "${started[@]}"
}

# note_starts NAME CLOCK
note_starts() {
  note "starts $1" side_by_side start-many-static exec $((starts / shells)) "$2" "$2"
}

# So many that some are preempted inside a hook while others start.
note_crowded_starts() {
  local shells=32
  note_starts 'in a crowd' "$1"
}

# The starts on the user's clock keep the gate busy, which is when hooks are skipped.
run_as_user() {
  hourglass setdate absolute "@$1" >/dev/null
  start-many-static exec "$2" "$1" "$1" >/tmp/own &
  note 'starts setuid' side_by_side start-many-static /tmp/setuid "$2" "$3" $(($3 + 86400))
  wait
  note 'starts user' cat /tmp/own
}

# note_setuid_starts CLOCK REAL
note_setuid_starts() {
  install -m 4755 build/fixtures/start-many-static /tmp/setuid
  "${user[@]}" bash -c "shells=$shells; $(declare -f note side_by_side run_as_user)
    run_as_user $1 $((starts / shells)) $2"
}

start_until_told() {
  until [[ -e /tmp/calm ]]; do start-many-static exec 20 "$1" "$1"; done
}

begin_storm() {
  rm -f /tmp/calm
  side_by_side start_until_told "$1" >/tmp/storm &
  storm=$!
}

end_storm() {
  : >/tmp/calm
  wait $storm
  note "starts $1" cat /tmp/storm
}

find_keepers() {
  until gate=$(pgrep --runstates R,S,D --newest --exact hourglass-gate) && [[ $gate != "${1-}" ]]; do
    sleep 0.05
  done
  guard=$(pgrep --newest --exact hourglass-guard)
  daemon=$(</run/hourglass/hourglass.pid)
}

# A cgroup freezes it without a word to its parent.
freeze_gate() {
  mkdir -p /sys/fs/cgroup/frozen
  echo 1 >/sys/fs/cgroup/frozen/cgroup.freeze
  echo "$gate" >/sys/fs/cgroup/frozen/cgroup.procs
}

inflict() {
  case $1 in
    'gate killed') kill -KILL "$gate" ;;
    'gate stopped') kill -STOP "$gate" ;;
    'gate frozen') freeze_gate ;;
    'gate and guard killed') kill -KILL -- "-$guard" ;;
    'gate and guard stopped') kill -STOP -- "-$guard" ;;
    'gate and daemon killed') kill -KILL "$daemon" "$gate" && sleep 0.5 && order startup ;;
  esac
}

# note_faults KIND COUNT CLOCK
note_faults() {
  local fault gate guard daemon storm
  begin_storm "$3"
  find_keepers
  for ((fault = 0; fault < $2; fault++)); do
    sleep "0.$((100 + RANDOM % 300))"
    inflict "$1"
    find_keepers "$gate"
  done
  end_storm "$1"
}

note_all_faults() {
  local kind gate guard daemon storm
  RANDOM=$seed
  for kind in killed stopped frozen; do note_faults "gate $kind" "$faults" "$1"; done
  for kind in 'guard killed' 'guard stopped' 'daemon killed'; do
    note_faults "gate and $kind" $(((faults + 3) / 4)) "$1"
  done
  note 'status after faults' ask status
  note 'events after faults' ask showlog events

  # A storm that ends has left no process stopped.
  begin_storm "$1"
  find_keepers
  sleep 0.5
  kill -KILL -- "$daemon" "-$guard"
  end_storm 'all killed'
  order startup
  note_starts 'after startup' "$1"
}
