# shellcheck shell=bash
# Bash completion for isodyn. Commands and options come from its --help; anything else is a file name.
_isodyn() {
    local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} choices=
    case "$previous" in
    token) choices="add list revoke" ;;
    --role) choices="admin member viewer" ;;
    --kernels) choices="avx512 avx2 portable" ;;
    --executor) choices="local slurm" ;;
    --state) choices="queued running succeeded failed cancelled" ;;
    --csv) choices="spectrum history" ;;
    esac
    if [ "$COMP_CWORD" = 1 ]; then
        choices="--help --version $("$1" --help | sed -n 's/^  \([a-z]*\) .*/\1/p')"
    elif [[ $word == -* ]]; then
        choices="--help $("$1" "${COMP_WORDS[1]}" --help 2>/dev/null | sed -n 's/^  \(--[a-z-]*\) .*/\1/p')"
    fi
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _isodyn isodyn
