# The processes that live through an upgrade, and what can be asked of them. Each has a name, leads
# a session, and talks through two pipes in $scene.

declare -A pids inputs outputs

WAIT_MS=50 # As in test/fixtures/clock-use.h.
PATIENCE_SECONDS=20

# start NAME SHELL_TEXT
start() {
  local input output
  mkfifo "$scene/$1".{in,out}
  exec {input}<>"$scene/$1.in" {output}<>"$scene/$1.out"
  setsid bash -c "$2" <&$input >&$output 2>&1 &
  pids[$1]=$! inputs[$1]=$input outputs[$1]=$output
  disown
}

end_subjects() {
  kill -KILL "${pids[@]}" 2>/dev/null
  pids=()
}

# Sets `answer`, and prints it for the report of a check that fails.
hear() {
  read -r -t $PATIENCE_SECONDS -u "${outputs[$1]}" answer || answer='no answer'
  echo "$answer"
}

# ask NAME [LINE]
ask() {
  echo "${2-}" >&"${inputs[$1]}"
  hear "$1"
}

# follows NAME SECONDS [LINE]: its three reads are soon after then, and its four waits last.
follows() {
  ask "$1" "${3-}"
  local number='"[a-zA-Z]+":([0-9]+)[.0-9]*' reading ms
  [[ $answer =~ \{$number,$number,$number\}.*\{$number,$number,$number,$number\} ]] || return
  for reading in "${BASH_REMATCH[@]:1:3}"; do is_soon_after "$reading" "$2" || return; done
  for ms in "${BASH_REMATCH[@]:4}"; do ((ms >= WAIT_MS)) || return; done
}

is_soon_after() {
  [[ $1 =~ ^[0-9]+$ ]] && (($1 >= $2 - 1 && $1 < $2 + 600))
}

# The shell itself, and then a program that it starts.
shell_follows() {
  ask shell 'echo $EPOCHSECONDS'
  is_soon_after "$answer" "$1" && follows shell "$1" 'use-clock </dev/null'
}

is_waiting() {
  grep 'State.*sleeping' "/proc/${pids[$1]}/status" && ! read -t 0 -u "${outputs[$1]}"
}

# timed-wait prints its milliseconds only after a timeout.
has_timed_out() {
  hear "$1"
  [[ $answer =~ ^[0-9.]+$ ]]
}

# The released shim ends the vDSO with its mark.
carries_shim() {
  local end
  end=$(sed -n 's/^[0-9a-f]*-\([0-9a-f]*\) .*\[vdso\]$/\1/p' "/proc/${pids[$1]}/maps")
  dd if="/proc/${pids[$1]}/mem" bs=1 skip=$((0x$end - 4)) count=4 status=none | grep -a HGv1
}
