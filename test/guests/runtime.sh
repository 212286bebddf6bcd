# Part of core-suite: what the runtime needs of the kernel. runtime.ts judges it.

# A failure is for the judge to report, and must not hang the guest.
limited() { timeout --signal KILL 30 "$@" </dev/null 2>&1; }

in_chroot() {
  local program=build/fixtures/use-clock file
  install -D $program /tmp/jail/program
  for file in $(ldd $program | grep -o '/[^ ]*'); do install -D "$file" "/tmp/jail$file"; done
  limited chroot /tmp/jail /program
}

# cancel_on_set COMMAND...: the command sets the clock.
cancel_on_set() {
  limited cancel-on-set | {
    read -r
    "$@" >/dev/null
    cat
  }
}

# Leaves the session's clock a minute further on.
note_runtime() {
  note 'runtime ticking' limited ticking 8 20 20
  note 'runtime strace' limited strace -f -o /dev/null use-clock
  note 'runtime chroot' in_chroot
  note 'runtime dlopen' limited load-library "$PWD/build/fixtures/libuse-clock.so"
  note 'runtime i386' limited use-clock-i386
  note 'runtime generated' limited generated-call read
  note 'runtime futex_wait' probe static wait --limit 10000 futex_wait
  note 'private cancel on set' cancel_on_set order setdate delta 1 minute
}
