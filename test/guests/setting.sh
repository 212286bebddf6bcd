# Part of core-suite: programs that set their clocks. setting.ts judges them.

as_user=(setpriv --reuid 1000 --regid 1000 --clear-groups)
without_capability=(setpriv --bounding-set -sys_time)

# note_date NAME SECONDS [WRAPPER...]: the status of `date -s`, and what the session then reads.
note_date() {
  "${@:3}" date -s "@$2" >/dev/null 2>&1
  note "setting $1" echo "$? $(date +%s.%N)"
}

note_odd_writes() {
  note "setting oddly $1" limited bash -c 'set-clock-oddly; set-clock-oddly-i386'
}

# On a frozen clock, where each reading is exact.
note_each_form() {
  local program
  for program in set-clock set-clock-{musl,i386,i386-time64-static}; do
    note "setting $program" limited $program "$1"
  done
  note 'setting go' limited set-clock-go "$1"
  note 'setting stack' limited set-clock-stack
  note 'setting after 2038' limited set-clock-i386-time64-static 4000000000 clock_settime
  note_date 'frozen' "$1.25"
  note_odd_writes private
  note 'setting filtered' limited set-clock-filtered
}

note_each_caller() {
  note 'setting as user' limited "${as_user[@]}" set-clock 1 clock_settime step slew adjtime_read
  note_date 'in own user namespace' 1 "${as_user[@]}" unshare --map-root-user
  note_date 'contained' 1 unshare --pid --fork "${without_capability[@]}"
  note_date 'contained, capable' $(($1 + 1)) unshare --pid --fork
  note_date 'root, not capable' $(($1 + 2)) "${without_capability[@]}"
  note_date 'user, capable' $(($1 + 3)) "${as_user[@]}" --{inh,ambient}-caps=+sys_time
  note 'setting own clock' limited "${as_user[@]}" hourglass run absolute @5000 -- \
    bash -c "date -s @$1 >/dev/null && date +%s"
  note 'setting beside own clock' date +%s
}

note_steps_at_once() {
  side_by_side set-clock 0 step >/dev/null
  note 'setting steps at once' date +%s
}

note_without_daemon() {
  kill -KILL "$(</run/hourglass/hourglass.pid)"
  note 'setting without daemon' limited set-clock 1 clock_settime
  order startup
  note 'setting after restart' date +%s
}

# note_setting CLOCK SECONDS: starts on a clock, and has programs set it to around those seconds.
note_setting() {
  order setdate original
  note_odd_writes native
  note 'setting machine before' machine-clocks

  order setdate "@$1"
  note_date 'running' "$2"
  note 'setting hwclock' limited bash -c 'hwclock --systohc --utc; echo $?'
  note 'setting cancel on set' cancel_on_set date -s '+1 minute'
  order setdate absolute "@$1"
  note_each_form "$2"
  note_each_caller "$2"

  order clocks create shared absolute "@$1"
  order setdate @shared
  note_date 'named' "$2"
  note_steps_at_once
  note 'setting clocks' ask clocks
  note 'setting events' ask showlog events --last 200
  note_without_daemon

  order setdate original
  note 'setting machine after' machine-clocks
  machine-clocks nano >/dev/null
  order setdate absolute "@$1.123456789"
  note 'setting nano' bash -c 'read-timex; read-timex-i386; read-timex-i386-time64'
}
