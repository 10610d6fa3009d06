@IS_DUE@ || exit 0
script=$(mktemp)
trap 'rm -f "$script"' EXIT
put() { printf '%s\n' "$1"; }
{
@LINES@
} >"$script"
INSTALL_PREFIX=@PREFIX@ @INTERPRETER@ "$script" "$@"
