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

# note_file_calls NAME: on the session's clock.
note_file_calls() {
  note "$1 file calls" in_folder "$1" file-calls
  note "$1 file calls i386" in_folder "$1 i386" file-calls-i386-time64
  note "$1 file calls i386 filtered" in_folder "$1 filtered" file-calls-i386-time64-static filtered
}

# note_attached_file_calls SECONDS
note_attached_file_calls() {
  local pid to from
  mkdir -p /tmp/files/attached
  mkfifo /tmp/files/{to,from}
  (cd /tmp/files/attached && exec file-calls-i386-time64 await) </tmp/files/to >/tmp/files/from &
  pid=$!
  exec {to}>/tmp/files/to {from}</tmp/files/from
  read -r <&$from
  order attach "@$1" --pid $pid
  echo >&$to
  note 'attached file calls i386' cat <&$from
  exec {to}>&- {from}<&-
}

# note_files AHEAD BEHIND FROZEN: leaves the session on the real time.
note_files() {
  local clock program
  for clock in "ahead @$1" "behind @$2" "frozen absolute @$3" "fast @$1 speed 60"; do
    order setdate "${clock#* }"
    note_file_calls "${clock%% *}"
  done
  note_file_errors private
  for program in new-file-i386 new-file-i386-time64-static; do
    note "$program" in_folder libraries $program $program "$1"
  done
  order setdate "@$((2 ** 31 + 1000))"
  note '2038 file calls i386' in_folder 2038 file-calls-i386-time64
  order setdate original
  note_attached_file_calls "$2"
  note 'files on disk' stat -c '%X %Y %n' /tmp/files/{ahead,behind,frozen,fast,attached}*/present,*
  note 'files end' date +%s
}
