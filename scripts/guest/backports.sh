# Part of scripts/vm: downloads Debian packages, from the backports too.

# Sets apt_options. Apt gets sources and state of its own, so that the machine's stay as they are.
use_backports() {
  local suite=$1-backports state=$work/apt-$1
  mkdir -p "$state"/{lists/partial,cache}
  echo 'deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg]' \
    "http://deb.debian.org/debian $suite main" >"$state/sources.list"
  apt_options=(-o "Dir::Etc::SourceList=$state/sources.list" -o Dir::Etc::SourceParts=-
    -o "Dir::State::Lists=$state/lists" -o "Dir::Cache=$state/cache")
  apt-get "${apt_options[@]}" update -qq --error-on=any 2>"$work/apt" ||
    fail "cannot read Debian's $suite: $(<"$work/apt")"
}

download() {
  (cd "$work" && apt-get "${apt_options[@]}" download -qq "$1" 2>"$work/apt") ||
    fail "cannot download $1; run apt-get update: $(<"$work/apt")"
}
