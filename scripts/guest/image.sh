# Part of scripts/vm: builds the guest's initramfs from this machine's files. It is two
# uncompressed archives end to end: a cached system, then the product and the command.

guest_checkout=/opt/hourglass
guest_programs=(
  bash sh node strace awk find grep sed xargs cmp diff ps pgrep pkill getent ldd
  setsid unshare nsenter setpriv chrt taskset prlimit flock mount umount dmesg script busybox
)

# copy SOURCE DEST: DEST is a path in the tree at $tree.
copy() {
  mkdir -p "$tree${2%/*}"
  cp -RL --preserve=mode,timestamps --no-target-directory "$1" "$tree$2"
}

# Reads paths and copies each to the same place.
copy_in_place() {
  sed -E 's,^/(usr/)?lib,/usr/lib,' | sort -u | xargs -r -d '\n' cp -L --parents -t "$tree"
}

# Reads paths and prints the shared libraries that they need.
libraries_of() {
  { xargs -r -d '\n' ldd 2>/dev/null || true; } | sed -n 's|^\t\(.* => \)\?\(/.*\) (0x.*|\2|p'
}

start_tree() {
  tree=$1
  mkdir -p "$tree"/usr/{bin,lib,lib32,lib64}
  ln -s bin "$tree/usr/sbin"
  for name in bin sbin lib lib32 lib64; do ln -s "usr/$name" "$tree/$name"; done
}

archive_tree() {
  chmod -R a+rX "$tree"
  (cd "$tree" && find . | cpio --quiet --create --format=newc --owner=0:0)
}

system_programs() {
  type -P "${guest_programs[@]}" || true
  dpkg --listfiles coreutils | grep -E '^(/usr)?/bin/.'
}

# Those opened with dlopen, which ldd cannot see.
system_libraries() {
  /sbin/ldconfig -p | awk '/x86-64/ && /lib(bpf|gcc_s|Zydis)\.so\.[0-9]/ { print $NF }'
}

build_base_image() {
  local programs fingerprint
  programs=$(system_programs)
  fingerprint=$({ echo "$programs"; system_libraries; echo "${BASH_SOURCE[0]}"; } |
    xargs -d '\n' stat -L -c '%n %s %Y' | md5sum)
  [[ -f $cache/base && $fingerprint == "$(cat "$cache/base.id" 2>/dev/null)" ]] && return

  start_tree "$work/base"
  xargs -d '\n' cp -L -t "$tree/usr/bin" <<<"$programs"
  system_libraries | copy_in_place
  { echo "$programs"; system_libraries; } | libraries_of | copy_in_place
  for applet in $(busybox --list); do
    [[ -e $tree/usr/bin/$applet ]] || ln -s busybox "$tree/usr/bin/$applet"
  done
  mkdir -p "$tree"/{dev,etc,home/user,proc,root,run,sys,tmp,var/{lib,log,tmp}}
  ln -s ../run "$tree/var/run"
  printf '%s\n' root:x:0:0::/root:/bin/bash user:x:1000:1000::/home/user:/bin/bash \
    nobody:x:65534:65534::/nonexistent:/bin/sh >"$tree/etc/passwd"
  printf '%s\n' root:x:0: user:x:1000: nogroup:x:65534: >"$tree/etc/group"
  echo '127.0.0.1 localhost' >"$tree/etc/hosts"
  archive_tree >"$cache/base.partial"
  mv "$cache/base.partial" "$cache/base"
  echo "$fingerprint" >"$cache/base.id"
}

add_product() {
  local path
  for path in package.json build/bin build/lib build/fixtures; do
    if [[ -e $checkout/$path ]]; then copy "$checkout/$path" "$guest_checkout/$path"; fi
  done
  [[ -d $checkout/node_modules ]] || return 0
  node "$checkout/scripts/copy-modules.js" "$tree$guest_checkout" better-sqlite3
}

# A bare name is a program on PATH. What is in the checkout goes to the guest's copy of it.
add_requested() {
  local source=${1%%:*} destination
  if [[ $source != */* && ! -e $source ]]; then source=$(type -P "$source" || echo "$source"); fi
  [[ -e $source ]] || fail "cannot add $source: no such file or program" 2
  destination=$(realpath --no-symlinks "$source")
  [[ $destination == "$checkout"/* ]] && destination=$guest_checkout${destination#"$checkout"}
  [[ $1 == *:* ]] && destination=${1#*:}
  [[ $destination == /* ]] || fail "cannot add $1: DEST must be an absolute path" 2
  copy "$source" "$destination"
}

build_run_image() {
  local addition
  start_tree "$work/run"
  add_product
  for addition in "${additions[@]}"; do add_requested "$addition"; done
  find "$tree" -type f \( -perm -u+x -o -name '*.so*' -o -name '*.node' \) | libraries_of |
    { grep -v "^$tree" || true; } | copy_in_place
  copy "$checkout/scripts/guest/init" /init
  printf '%s\0' "$@" >"$tree/command"
  { cat "$cache/base"; archive_tree; } >"$work/initramfs"
}
