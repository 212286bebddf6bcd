# Part of core-suite: file times, above all in i386 programs. files.ts judges it.

# in_folder NAME COMMAND...
in_folder() { (mkdir -p "/tmp/files/$1" && cd "/tmp/files/$1" && limited "${@:2}"); }

note_file_errors() {
  note "$1 file errors" in_folder "$1 errors" bad-file-calls-static
  note "$1 file errors i386" in_folder "$1 errors i386" bad-file-calls-i386-time64-static
}

# Call it while there is no clock.
note_native_files() {
  note 'old file' stat -c %.9Y /etc/passwd
  note_file_errors native
}

# note_file_calls NAME COMMAND...
note_file_calls() { note "file calls, $1" in_folder "calls/$1" "${@:2}"; }

# note_attached_file_calls SECONDS
note_attached_file_calls() {
  local pid to from
  mkdir -p /tmp/files/calls/attached
  mkfifo /tmp/files/{to,from}
  env -C /tmp/files/calls/attached file-calls-i386-time64 await </tmp/files/to >/tmp/files/from &
  pid=$!
  exec {to}>/tmp/files/to {from}</tmp/files/from
  read -r <&$from
  order attach "@$1" --pid $pid
  echo >&$to
  note 'file calls, i386 attached' cat <&$from
  exec {to}>&- {from}<&-
}

# note_files AHEAD BEHIND FROZEN: leaves the session on the real time.
note_files() {
  local program
  order setdate "@$1"
  note_file_calls 'i386 ahead' file-calls-i386-time64
  order setdate "@$2"
  note_file_calls behind file-calls
  order setdate absolute "@$3"
  note_file_calls 'i386 frozen' file-calls-i386-time64-static
  order setdate "@$1" speed 60
  note_file_calls 'i386 fast' file-calls-i386-time64
  note_file_errors private
  # If it was last read after 2038, a program with a 32-bit time_t cannot stat it.
  read -r </etc/passwd
  for program in new-file-i386 new-file-i386-time64-static; do
    note "$program" in_folder libraries $program $program "$1"
  done
  order setdate "@$((2 ** 31 + 1000))"
  note 'file calls, i386 after 2038' in_folder 2038 file-calls-i386-time64
  # Under a filter, oldstat gives whole seconds, which have two readings just before a change or a
  # birth. So this clock has had no change, and the old file is read after its birth.
  order clocks create unchanged "@$2"
  order setdate @unchanged
  read -r </etc/passwd
  note 'file calls, i386 filtered behind' in_folder filtered file-calls-i386-time64-static filtered
  order setdate original
  order clocks delete unchanged
  note_attached_file_calls "$2"
  note 'files on disk' stat -c '%X %Y %n' /tmp/files/calls/*/present,*
  note 'files end' date +%s
}
