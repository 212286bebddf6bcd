# bash completion for hourglass(1). The command itself knows what may come next.

_hourglass() {
  local line=${COMP_LINE:0:COMP_POINT} words candidate
  # COMP_WORDS would split @NAME and 12:30.
  read -ra words <<<"$line"
  if [[ $line == *[[:space:]] ]]; then words+=(''); fi
  local kept=${words[-1]%"$2"}

  COMPREPLY=()
  while read -r candidate; do
    case $candidate in
      :files) compopt -o default ;;
      :commands) mapfile -t COMPREPLY < <(compgen -c -- "$2") ;;
      *) COMPREPLY+=("${candidate#"$kept"}") ;;
    esac
  done < <("$1" complete -- "${words[@]:1}" 2>/dev/null)
}

complete -F _hourglass hourglass
