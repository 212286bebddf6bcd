# Part of core-suite: the dates of packets, of IPC objects and of the boot, in i386 programs.
# dates.ts judges it.

# note_dates REAL_BOOT_TIME: the session has a running clock. Side by side, to save time.
note_dates() {
  local build command started=() commands=(blocked-calls-i386-static)
  for build in i386 i386-time64-static; do
    commands+=("packet-times-$build" "ipc-times-$build 2" "boot-time-$build $1")
  done
  busybox ip link set lo up
  for command in "${commands[@]}"; do
    limited $command >"/tmp/${command%% *}" &
    started+=($!)
  done
  wait "${started[@]}"
  for command in "${commands[@]%% *}"; do note "dates $command" cat "/tmp/$command"; done
}
