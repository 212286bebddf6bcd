#compdef hourglass

local -i separator=${words[(i)--]}
if ((separator < CURRENT)); then
  shift separator words
  ((CURRENT -= separator))
  _normal
  return
fi

if ((CURRENT == 2)); then
  local -a summaries=(
@SUMMARIES@
  )
  compset -P '-(-|)'
  _describe command summaries
  return
fi

case ${${(L)words[2]#-}#-} in
@CASES@
esac
