# bash completion for hourglass(1)

_hourglass() {
  local current=${COMP_WORDS[COMP_CWORD]} command=${COMP_WORDS[1],,} words='' at
  COMPREPLY=()

  for ((at = 2; at < COMP_CWORD; at++)); do
    [[ ${COMP_WORDS[at]} == -- ]] || continue
    if declare -F _command_offset >/dev/null; then
      _command_offset $((at + 1))
    elif ((at + 1 == COMP_CWORD)); then
      mapfile -t COMPREPLY < <(compgen -c -- "$current")
    else
      compopt -o default
    fi
    return
  done

  command=${command#-}
  if ((COMP_CWORD == 1)); then
    local dashes=${current%%[!-]*}
    mapfile -t COMPREPLY < <(compgen -P "$dashes" -W '@NAMES@' -- "${current#"$dashes"}")
    return
  fi
  case ${command#-} in
@CASES@
  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -F _hourglass hourglass
