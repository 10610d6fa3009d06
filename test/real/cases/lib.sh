# Shared by every `try`, which takes the otp-cross command and a release of OTP for x86_64.
# All is done in ./work/CASE. Nodes run in their own network and process namespaces: loopback only, and nothing outlives them.
OTP_CROSS=${1:?give the otp-cross command} RUNTIME=${2:?give a release of OTP}
HERE=$(cd "$(dirname "$0")" && pwd)
W=$PWD/work/${HERE##*/}
rm -rf "$W" && mkdir -p "$W/home" "$W/cwd" && cp -a "$HERE/input" "$W/in" || exit 3
APP=$W/in NAME=tick START=foreground
[ ! -f "$APP/mix.exs" ] || START=start

holds() { echo "holds: $*"; exit 0; }
fails() { echo "fails: $*"; exit 1; }
oneline() { tr '\n' ' ' | tr -s ' ' | sed "s|$W/||g" | cut -c1-"${1:-420}"; }
said() { grep -iE -A3 'error|FAIL' "$W/ship.log" | head -14 | oneline; }

# Sets RC, ROOT and BIN, and names the project in the file `project`. SHRINK=1 adds --shrink.
ship() {
  "$OTP_CROSS" package "$RUNTIME" --otp debian:forky --verify --app "$APP" --out "$W/out" ${SHRINK:+--shrink} "$@" >"$W/ship.log" 2>&1
  RC=$? ROOT=$W/rel BIN=$W/rel/bin/$NAME
  printf %s "$APP" >"$W/project"
  mkdir -p "$ROOT"
  for tar in "$W"/out/*.tar.gz; do [ ! -f "$tar" ] || tar -C "$ROOT" --strip-components=1 -xf "$tar"; done
}

# Holds if a warning, a refusal or a fix of otp-cross's own matches $1. Erlang's words about a failed boot do not count.
explained() {
  own=$(sed -E 's/^ *boot: .*; fix:/fix:/' "$W/ship.log" | grep -E '(^|: )(warning|error):|^ *fix:' | grep -v '^ *|' | grep -iE -- "$1") || return 1
  grep -qE '^ *fix:' "$W/ship.log" && holds "explained: $(grep -F -A2 -- "$own" "$W/ship.log" | head -3 | oneline)"
}
must_ship() { [ $RC = 0 ] || fails "ship ended with $RC: $(said)"; }

# Starts the node, and waits until its application has written its facts.
up() {
  rm -f "$FACTS"
  "${@:-$BIN}" $([ $# -gt 0 ] || echo $START) >"$W/node.log" 2>&1 </dev/null &
  for _ in $(seq 300); do [ -s "$FACTS" ] && sleep 0.5 && return 0; kill -0 $! 2>/dev/null || break; sleep 0.2; done
  echo "did not start: $(head -c 400 "$W/node.log")"; return 1
}
facts() { up "$@" && cat "$FACTS"; }
reach() { up || return; if out=$(timeout 60 "$BIN" pid 2>&1); then echo reached; else echo "runs as $(cat "$FACTS"), but pid says: $out"; fi; }

# Runs a shell line with a bare environment, and sets GOT to what it prints.
inside() {
  GOT=$(cd "$W/cwd" && timeout 200 unshare -npf --mount-proc --kill-child env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin HOME="$W/home" \
    W="$W" ROOT="$ROOT" BIN="$BIN" START="$START" FACTS="$W/cwd/facts" \
    bash -c "$(declare -f up facts reach); ip link set lo up; $1" 2>&1 | oneline)
  GOT=${GOT% }
}
expect() { [ "$GOT" = "$1" ] && holds "$GOT"; fails "expected $1, got $GOT"; }
