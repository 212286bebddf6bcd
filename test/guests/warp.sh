# Part of core-suite: warp, which reads each kernel's timers and sockets. warp.ts judges it.

# on_clock CLOCK COMMAND...: the session stays off it, as it would keep its monotonic time for good.
on_clock() {
  local pid watchdog
  rm -f /tmp/warp-go && mkfifo /tmp/warp-go
  (read -r </tmp/warp-go && exec "${@:2}" </dev/null 2>&1) &
  pid=$!
  (sleep 90 && kill -KILL $pid) &>/dev/null &
  watchdog=$!
  order attach "$1" --pid $pid
  echo >/tmp/warp-go
  wait $pid
  pkill -P $watchdog
}

# talking COMMAND...: starts it, with the descriptors $to and $from, and waits for its first line.
talking() {
  rm -f /tmp/warp-{to,from} && mkfifo /tmp/warp-{to,from}
  "$@" </tmp/warp-to >/tmp/warp-from 2>&1 &
  talker=$!
  exec {to}>/tmp/warp-to {from}</tmp/warp-from
  read -r -t 60 <&$from
}

take_over() {
  talking "$1" attached 3600000
  order attach warp 2000 --pid $talker
  timeout 90 cat <&$from
  exec {to}>&- {from}<&-
}

change_pace() {
  local clock
  talking watch-steady-static 100
  for clock in 'warp 100' 'warp 0.01' pause resume; do order attach $clock --pid $talker; done
  order detach --pid $talker
  echo exec >&$to
  timeout 90 head -n 1 <&$from
  exec {to}>&- {from}<&-
}

note_warp() {
  note 'warp waits' on_clock 'warp 2000' every-wait-static expire 3600000
  note 'warp takeover' take_over every-wait
  note 'warp takeover i386' take_over every-wait-i386-time64
  note 'warp timers' on_clock 'warp 1000' paced-timers fire 100
  note 'warp sockets' on_clock 'warp 1000' socket-timeouts-static 600000
  note 'warp rings' on_clock 'warp 1000' warped-rings-static 600000
  note 'warp steady' change_pace
  note 'warp idle' on_clock '2035-01-01 12:00 warp idle' \
    bash -c 'timeout 10d sleep 20d; touch /tmp/leapt; sleep 1d; date -r /tmp/leapt +%F; date +%F'
}
