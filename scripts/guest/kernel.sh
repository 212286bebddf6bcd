# Part of scripts/vm: fetches a guest kernel into the cache.

newest_kernel_package() {
  apt-cache search --names-only "^linux-image-${1//./\\.}\.[0-9].*-cloud-amd64\$" |
    cut -d ' ' -f 1 | sort --version-sort | tail -n 1
}

fetch_kernel() {
  local series=$1 package
  [[ -f $cache/vmlinuz-$series ]] && return
  package=$(newest_kernel_package "$series")
  [[ -n $package ]] || fail "apt knows no $series cloud kernel; run apt-get update (on Debian 12)"
  (cd "$work" && apt-get download -qq "$package" 2>"$work/apt") ||
    fail "cannot download $package; run apt-get update: $(<"$work/apt")"
  dpkg-deb --fsys-tarfile "$work"/linux-image-*.deb |
    tar -xO --wildcards './boot/vmlinuz-*' >"$cache/vmlinuz.partial"
  mv "$cache/vmlinuz.partial" "$cache/vmlinuz-$series"
}
