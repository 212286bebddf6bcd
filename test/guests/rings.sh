# Part of core-suite: io_uring, whose tracepoint and rings differ by kernel. rings.ts judges it.

ring_commands=(
  ring-timeouts
  ring-timeouts-i386-static
  'ring-request statx plain'
  'ring-request-i386-static statx plain'
  'ring-request monotonic polled'
  'ring-request timeout polled'
  'ring-request statx linked'
  'ring-request-i386-static update polled'
)

# The session's clock must be ahead, so that a deadline which stays real never comes.
# Notes the PID and first line of each command, and who has a fault while they all wait for input.
# One starts when the last has printed: Linux 7 skips our program while another task is inside it.
note_rings() {
  local input output line command pids=()
  mkfifo /tmp/ring-input
  exec {input}<>/tmp/ring-input
  for command in "${ring_commands[@]}"; do
    exec {output}< <(exec $command <&$input 2>&1)
    pids+=($!)
    read -r -t 30 line <&$output
    exec {output}<&-
    note "ring $command" printf '%s\n' "${pids[-1]}" "$line"
  done
  note 'ring who' ask who me
  kill "${pids[@]}"
  exec {input}>&-
}

# note_odd_rings NAME
note_odd_rings() {
  note "$1 odd rings" limited ring-oddities
  note "$1 odd rings i386" limited ring-oddities-i386-static
}
