# Bash completion for heleshaw.
_heleshaw() {
  local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]} command=${COMP_WORDS[1]} words=
  COMPREPLY=()
  if ((COMP_CWORD == 1)); then
    words="run verify movie check plugins report schema keys --help --version"
  elif [[ $command == plugins ]]; then
    words=$("${COMP_WORDS[0]}" plugins 2>/dev/null | awk '{ print $2 }')
  elif [[ $before == --set ]]; then
    words=$("${COMP_WORDS[0]}" keys 2>/dev/null | awk -F '`' '/^## Shapes/ { exit } /^\| `/ { print $2 "=" }')
    compopt -o nospace 2>/dev/null
  elif [[ $word == -* && $command == run ]]; then
    words="-o --set --resume --force --verify --converge --threads --jobs --case --quiet"
  elif [[ $word == -* && $command == verify ]]; then
    words="--threads --quiet"
  elif [[ $word == -* && $command == movie ]]; then
    words="-o --field --range --follow --mesh --size --fps --force --quiet"
  elif [[ $word == -* && $command == check ]]; then
    words=--set
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}
complete -o default -F _heleshaw heleshaw
