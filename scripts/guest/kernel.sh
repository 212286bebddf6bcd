# Part of scripts/vm: fetches a guest kernel into the cache.

is_in_debian_12() {
  [[ $1 == 6.1 || $1 == 6.12 ]]
}

is_kernel_name() {
  is_in_debian_12 "$1" || [[ $1 =~ ^(latest|6\.1[3-9]|[7-9]\.[0-9]+)$ ]]
}

# From 6.19 the kernel itself is in linux-binary, which is sorted after its linux-image.
newest_kernel_package() {
  local series=${1//./\\.}
  [[ $1 == latest ]] && series='[0-9]+\.[0-9]+'
  apt-cache "${apt_options[@]}" search --names-only \
    "^linux-(image|binary)-$series\.[0-9].*-cloud-amd64\$" |
    cut -d ' ' -f 1 | sort -t - -k 3V -k 2,2r | tail -n 1
}

is_cached() {
  [[ -f $cache/vmlinuz-$1 ]] && [[ $1 != latest || -z $(find "$cache/vmlinuz-$1" -mtime +0) ]]
}

fetch_kernel() {
  local series=$1 package apt_options=()
  is_cached "$series" && return
  is_in_debian_12 "$series" || use_backports trixie
  package=$(newest_kernel_package "$series")
  [[ -n $package ]] || fail "apt knows no $series cloud kernel; 6.1 and 6.12 need Debian 12's lists"
  download "$package"
  # It is boot/vmlinuz-VERSION, or from 7.2 usr/lib/modules/VERSION/vmlinuz.
  dpkg-deb --fsys-tarfile "$work"/linux-*.deb |
    tar -xO --wildcards '*/vmlinuz*' >"$cache/vmlinuz.partial"
  mv "$cache/vmlinuz.partial" "$cache/vmlinuz-$series"
}
