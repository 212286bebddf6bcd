# Part of scripts/vm: finds a QEMU that can run a guest on two CPUs.

# Before this, the crash that --parallel risks is far more likely.
oldest_qemu=8.1

is_new_enough() {
  local version
  version=$("$1" --version 2>/dev/null | sed -n '1s/.* version \([0-9.]*\).*/\1/p')
  [[ -n $version ]] && dpkg --compare-versions "$version" ge $oldest_qemu
}

# Unpacked, not installed. It uses the libraries and the firmware of Debian 12's own QEMU.
fetch_qemu() {
  local apt_options=()
  use_backports bookworm
  download qemu-system-x86/bookworm-backports
  dpkg-deb --extract "$work"/qemu-system-x86_*.deb "$work/qemu-files"
  install "$work/qemu-files/usr/bin/qemu-system-x86_64" "$1.partial"
  mv "$1.partial" "$1"
}

# Sets qemu.
find_qemu() {
  qemu=qemu-system-x86_64
  is_new_enough $qemu && return
  qemu=$cache/$qemu
  [[ -x $qemu ]] || fetch_qemu "$qemu"
  is_new_enough "$qemu" || fail "$qemu does not run; delete it, or install QEMU $oldest_qemu or later"
}
