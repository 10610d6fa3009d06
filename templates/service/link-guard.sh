#!/bin/sh
# Runs this machine's own compiler. It fails, as a cross compiler would, if the linker takes a library that is installed here.
case " $* " in *' -c '* | *' -E '* | *' -S '* | *' -M '* | *' -MM '*) exec "$@" ;; esac
output='' last=''
for word; do
  case $last:$word in -o:*) output=$word ;; *:-o?*) output=${word#-o} ;; esac
  last=$word
done
# With a flag for the linker, a bare `cc -v` would try to link.
case " $* " in *' -l'* | *,-l* | *'.so '* | *'.so.'* | *'.a '* | *' @'*) ;; *) exec "$@" ;; esac
list=$(mktemp) || exit
trap 'rm -f "$list"' EXIT
"$@" -Xlinker --dependency-file="$list" || exit

# Every target's toolchain has these.
usual='c|m|mvec|dl|rt|pthread|util|resolv|anl|c_nonshared|stdc\+\+|gcc_s|atomic|gomp|quadmath|[a-z]*san'
installed=$(sed -n 's/:$//p' "$list" | tr '\n' '\0' | xargs -0r realpath -sm -- |
  grep -E '^(/usr(/local)?)?/lib(64)?(/[^/]+-linux-gnu[^/]*(/[^/]+)?)?/lib[^/]*\.(a|so[.0-9]*)$' |
  grep -vE "/lib($usual)(-[.0-9]+)?\.[^/]*\$" | head -n 1)
[ -n "$installed" ] || exit 0
[ ! -f "${output:=a.out}" ] || rm -f -- "$output"
name=${installed##*/lib}
echo "error: cannot find -l${name%%.[as]*}: $installed is the build machine's own" >&2
exit 1
