# Part of core-suite: the dates of packets, of IPC objects and of the boot. dates.ts judges it.

# note_dates REAL_BOOT_TIME: the session has a running clock. Side by side, to save time.
note_dates() {
  local program started=()
  local programs=(blocked-calls-i386 {packet-times,ipc-times,boot-time}{,-i386,-i386-time64-static})
  busybox ip link set lo up
  for program in "${programs[@]}"; do
    limited "$program" "$1" >"/tmp/$program" &
    started+=($!)
  done
  wait "${started[@]}"
  for program in "${programs[@]}"; do note "dates $program" cat "/tmp/$program"; done
}
