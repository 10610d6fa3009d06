# Runs in the guest at each boot. It reports "@@ CHECK STATUS DETAIL" on the console, and at last "@@ end".
cd /job || exit
. ./settings

report() {
  printf '@@ %s %s %s\n' "$1" "$2" "$(printf %s "$3" | tr -s '\n\t' '  ' | tail -c 900)"
}

finish() {
  echo '@@ end'
  exit
}

# Nothing after such a failure would mean anything.
abandon() {
  report "$1" failed "$2"
  finish
}

limited() {
  timeout "$seconds" "$@" && return
  status=$?
  [ $status != 124 ] || echo "$1 took over $seconds s; fix: raise --timeout"
  return $status
}

# Debian's rpm knows of no installed package, so it cannot check dependencies.
case $format in
  deb)
    install() { limited dpkg --force-confold --install "$1.deb"; }
    remove() { limited dpkg --purge "$name"; }
    installed() { dpkg-query --showformat '${Package} ${Version}' --show "$name"; }
    owned() { dpkg-query --listfiles "$name"; }
    settings() { dpkg-query --showformat '${Conffiles}\n' --show "$name" | awk 'NF { print $1 }'; }
    new_settings() { dpkg-deb --ctrl-tarfile new.deb | tar -xO ./conffiles 2>/dev/null; }
    script() { dpkg-deb --info new.deb postinst 2>/dev/null; }
    changed() { dpkg --verify "$name"; }
    modes() { dpkg-deb --fsys-tarfile new.deb | tar -tv --quoting-style=literal | sed 's,^\([^ ]*\) [^.]*\./,\1 /,'; }
    ;;
  rpm)
    install() { limited rpm --upgrade --nodeps "$1.rpm"; }
    remove() { limited rpm --erase --nodeps "$name"; }
    installed() { rpm --query --queryformat '%{NAME} %{VERSION}-%{RELEASE}' "$name"; }
    owned() { rpm --query --list "$name"; }
    settings() { rpm --query --configfiles "$name" | grep ^/; }
    new_settings() { rpm --query --configfiles --package new.rpm | grep ^/; }
    script() { rpm --query --queryformat '%{POSTIN}' --package new.rpm; }
    changed() { rpm --verify --nodeps "$name"; }
    modes() { rpm --query --queryformat '[%{FILEMODES:perms} %{FILENAMES}\n]' --package new.rpm; }
    ;;
esac

# Every path but those that the system and its package managers keep for themselves.
files() {
  find / -xdev -regextype posix-extended \
    -regex '/(job|tmp|root|var/(log|tmp|cache|lib/(dpkg|rpm|systemd|dbus|private))|etc/(.*-|\..*|ld.so.cache))' -prune -o -print | sort
}

find_unit() {
  unit=$(owned | sed -n 's,.*/systemd/system/\([^/]*\.service\)$,\1,p' | head -n 1)
}

property() {
  systemctl show --value --property "$1" "$unit"
}

trouble() {
  routine='^(Start|Stopp|Failed to start)|Consumed .* CPU|Scheduled restart|^$'
  echo "$unit is $(property ActiveState): $(journalctl --quiet --output cat --lines 40 --unit "$unit" | grep -avE "$routine" | tail -n 5 | cut -c 1-160)"
}

# Waits until the service has been up for two seconds in a process other than $1, which $pid then is.
await() {
  deadline=$(($(date +%s) + seconds)) seen='' restarts=$(property NRestarts)
  while [ "$(date +%s)" -lt "$deadline" ] && [ "$(property NRestarts)" -le $((restarts + 1)) ]; do
    pid=$(property MainPID)
    case $(property ActiveState) in
      active) [ "$pid" = "$1" ] || [ "$pid" != "$seen" ] || return 0; seen=$pid ;;
      failed) return 1 ;;
      inactive) [ -n "$(systemctl list-jobs --no-legend)" ] || return 1 ;;
    esac
    sleep 2
  done
  return 1
}

# A package may leave its service for the administrator to start.
bring_up() {
  if [ "$(property UnitFileState)" != enabled ]; then limited systemctl start "$unit"; fi
  await "$1"
}

run_smoke() {
  said=$(cd smoke && limited sh -c "$smoke" 2>&1 </dev/null)
}

# An rpm names another distribution's packages, so Debian's of the same names stand in.
install_depends() {
  set -- depends/*.deb
  [ ! -e "$1" ] || said=$(DEBIAN_FRONTEND=noninteractive limited dpkg --install "$@" 2>&1) || abandon depends "$said"
  dpkg-query --showformat '${db:Status-Status} ${Package} ${Provides}\n' --show | sed -n 's/^installed //p' | tr ' ,' '\n\n' >present
  lacking=$(for choices in $depends; do echo "$choices" | tr '|' '\n' | grep -qxFf present || echo "$choices"; done)
  if [ -z "$lacking" ]; then report depends passed "the system has ${depends:-all that it needs}"
  elif [ "$format" = rpm ]; then report depends skipped "Debian has no package named $lacking"
  else abandon depends "Debian has no package named $lacking"
  fi
}

upgrade() {
  earlier=$(installed) pid='' data=''
  if [ -n "$unit" ]; then
    bring_up '' || abandon upgrade "$earlier does not run: $(trouble)"
    data=$(property WorkingDirectory)/kept-by-upgrade
    echo 'otp-cross was here' >"$data"
  fi
  # A blank line is an edit that files of any syntax take. The new version may be the first to call a file configuration.
  { settings; new_settings; } | sort -u | while read -r file; do [ ! -f "$file" ] || { echo >>"$file" && md5sum "$file"; }; done >edited
  { cat edited; [ -z "$data" ] || md5sum "$data"; } >kept
  said=$(install new 2>&1) || abandon upgrade "$said"
  case $said in *downgrading*) abandon upgrade "$(installed) sorts before $earlier; fix: give it a later version" ;; esac
  find_unit
  [ -z "$unit" ] || await "$pid" || abandon upgrade "the new version did not take over: $(trouble)"
  [ ! -s kept ] || lost=$(md5sum --quiet --check kept 2>&1) || abandon upgrade "these lost their edits: $lost"
  report upgrade passed "to $(installed), keeping the edits of $(wc -l <edited) configuration files${data:+ and a file in ${data%/*}}"
}

check_epmd() {
  epmd=$(pgrep --oldest --exact epmd) || { report epmd skipped 'the node has no name, and so no epmd'; return; }
  if grep -qF "/$unit" "/proc/$epmd/cgroup"; then
    report epmd failed "epmd is part of $unit, so stopping that would cut off every other node"
  else
    report epmd passed "epmd runs apart from the service, in $(sed 's,.*/,,' "/proc/$epmd/cgroup")"
  fi
}

# The addresses on which process $1 listens, as ADDRESS:PORT in the kernel's hexadecimal.
listeners() {
  ls -l "/proc/$1/fd" | sed -n 's/.*socket:\[\([0-9]*\)\]$/\1/p' >sockets
  cat /proc/net/tcp /proc/net/tcp6 2>/dev/null | awk 'NR == FNR { own[$1]; next } $4 == "0A" && $10 in own { print $2 }' sockets -
}

# The application's own ports are its own affair, so only the one that epmd knows is looked at.
check_loopback() {
  if [ -z "$epmd" ]; then report loopback skipped 'the node has no name, and so does not listen'; return; fi
  node=$(pgrep --oldest --exact --uid "$(property User)" 'beam(.smp)?')
  # epmd does not know a node's host, so the node is asked. For a name that nobody chose, its script has asked for loopback.
  named=$(cd "$(property WorkingDirectory)" && HOME=$PWD as "$(property User)" timeout "$seconds" "$control" rpc 'node()' 2>&1 </dev/null)
  asked=$(cut -d ' ' -f 2 "/run/${unit%.service}/epmd")
  if [ "$asked" != 127.0.0.1 ] && ! echo "$named" | grep -qE '@(localhost|127\.)'; then
    report loopback skipped 'the node has a real host name, and listens for its cluster'
    return
  fi
  epmd_port=$(listeners "$epmd" | sed -n '1s/.*:/0x/p')
  ports=$("/proc/$epmd/exe" -port "$((epmd_port))" -names | awk '/^name / { printf ":%04X\n", $NF }')
  own=$([ -z "$ports" ] || listeners "$node" | grep -F "$ports")
  local_only='^([0-9A-F]{6}7F|7F[0-9A-F]{6}|0{24}(01000000|00000001)):'
  if [ -z "$own" ]; then report loopback failed 'the node listens on no port that epmd knows'
  elif echo "$own" | grep -qvE "$local_only"; then report loopback failed 'the node is for this machine alone, but listens beyond loopback'
  elif listeners "$epmd" | grep -qvE "$local_only"; then report loopback failed 'the node is for this machine alone, but its epmd listens beyond loopback'
  else report loopback passed 'the node and its epmd listen on loopback only'
  fi
}

as() {
  account=$1
  shift
  setpriv --reuid "$account" --regid "$(id -g "$account")" --init-groups "$@"
}

# Calls the function `give` for each path that the package's script gives an owner and a mode.
each_given() {
  eval "$(script | grep '^give ')"
}

check_files() {
  wrong=$(
    # An edit to configuration is no damage.
    changed | grep -vE '^[^m ][^ ]* +c /'
    give() { [ "$(stat -c '%U %G %a' "$4")" = "$1 $2 $3" ] || echo "$4 is $(stat -c '%U:%G %a' "$4"), not $1:$2 $3."; }
    each_given
  )
  given=$(give() { printf ', %s is %s:%s %s' "$4" "$1" "$2" "$3"; } && each_given)
  if [ -n "$wrong" ]; then report files failed "$wrong"
  else report files passed "all $(owned | wc -l) paths are as packaged$given"
  fi
}

check_pre_start() {
  if ! grep -qs "^pre_start=\([^']\|'[^']\|''.\)" "${control%/*/*}"/erts-*/bin/prepare.sh; then
    report pre-start skipped 'the service has no preStart'
  elif journalctl --sync && journalctl --quiet --output cat "_SYSTEMD_INVOCATION_ID=$(property InvocationID)" | grep -aq ': preStart has run$'; then
    report pre-start passed 'it ran before this start'
  else report pre-start failed 'the node started without it'
  fi
}

# What the packaged unit asks for, the running node must have.
check_rights() {
  asked() { sed -n "s/^$1=//p" "$(property FragmentPath)"; }
  user=$(property User) status=$(cat "/proc/$pid/status")
  groups=$(echo "$status" | sed -n 's/^Groups://p' | xargs | tr ' ' ,)
  wrong=$(
    for group in $(asked SupplementaryGroups); do
      echo "$groups" | grep -qw "$(getent group "$group" | cut -d: -f3)" || echo "it is not in the group $group."
    done
    for capability in $(asked AmbientCapabilities); do
      bit=$(setpriv --list-caps | grep -nixF "${capability#CAP_}" | cut -d: -f1)
      [ $((0x$(echo "$status" | awk '/^CapEff/ { print $2 }') >> (bit - 1) & 1)) = 1 ] || echo "it lacks $capability."
    done
    for path in $(asked ReadWritePaths); do
      nsenter --target "$pid" --mount setpriv --reuid "$user" --regid "$user" --groups "$groups" \
        test -w "${path#-}" || echo "it cannot write ${path#-}."
    done
  )
  granted=$(asked SupplementaryGroups; asked AmbientCapabilities; asked ReadWritePaths | sed 's,-/,/,g')
  ports=$(for address in $(listeners "$pid"); do echo $((0x${address#*:})); done | sort -nu | xargs)
  if [ -n "$wrong" ]; then report rights failed "$wrong"
  elif [ -z "$granted" ]; then report rights skipped 'the service asks for no groups, capabilities or writable paths'
  else report rights passed "the node has $granted${ports:+, and listens on $ports}"
  fi
}

# The files that the package closes to others, and the copies of them that an upgrade leaves.
check_private() {
  modes | LC_ALL=C sed -n 's/^-......-.. //p' >private
  (give() { printf '%s\n' "$4"; } && each_given) >given
  if [ ! -s private ]; then report private skipped 'the package has no private files'; return; fi
  user=${unit:+$(property User)}
  wrong=$(while IFS= read -r file; do
    for copy in "$file" "$file".dpkg-* "$file".rpm*; do
      [ "$user" = nobody ] || ! as nobody test -r "$copy" || echo "others can read $copy."
    done
    [ "${user:-root}" != root ] && [ -e "$file" ] && ! grep -qxF "$file" given || continue
    as "$user" test -r "$file" || echo "$user cannot read $file."
    ! as "$user" test -w "$file" || echo "$user can write $file."
  done <private)
  if [ -n "$wrong" ]; then report private failed "$wrong"
  else report private passed "only ${user:-root} reads $(wc -l <private) files"
  fi
}

check_restart() {
  if [ "$(property Restart)" = no ]; then report restart skipped 'the service is not to be restarted'; return; fi
  killed=$pid
  kill -KILL "$killed"
  await "$killed" || abandon restart "$(trouble)"
  report restart passed "process $killed was killed, and $pid took over"
}

first_boot() {
  report system passed "$(. /etc/os-release && echo "$PRETTY_NAME"), $(uname -srm), $(systemctl --version | head -n 1)"
  install_depends
  files >before
  first=new
  [ ! -e "old.$format" ] || first=old
  said=$(install $first 2>&1) || abandon install "$said"
  report install passed "$(installed)"
  find_unit
  if [ $first = old ]; then upgrade; else report upgrade skipped 'no earlier version was given; fix: add --upgrade-from'; fi
  if [ -n "$unit" ]; then
    bring_up '' || abandon service "$(trouble)"
    report service passed "$unit is $(property UnitFileState), and runs as $(ps -o user:32= "$pid") with $(awk '/open files/ { print $4 }' "/proc/$pid/limits") open files"
    control=$(property ExecStart | sed 's/^{ path=\([^;]*\) ; .*/\1/')
    check_pre_start
    check_rights
    check_epmd
    check_loopback
  fi
  check_files
  check_private
  if [ -z "$smoke" ]; then report smoke skipped 'there is no smoke command; fix: add --smoke'
  elif run_smoke; then report smoke passed "$smoke"
  else report smoke failed "$smoke exited with status $?: $said"
  fi
  if [ -n "$unit" ]; then check_restart; else for check in service pre-start rights epmd loopback restart reboot; do report $check skipped 'the package has no service'; done; fi
}

check_reboot() {
  if [ "$(property UnitFileState)" != enabled ]; then report reboot skipped 'the service is not enabled'
  elif ! await ''; then report reboot failed "$(trouble)"
  elif [ -n "$smoke" ] && ! run_smoke; then report reboot failed "$smoke fails now: $said"
  else report reboot passed "the service came up by itself${smoke:+, and the smoke command passes}"
  fi
}

check_removal() {
  owned | while read -r path; do [ -d "$path" ] || echo "$path"; done >own
  said=$(remove 2>&1) || abandon remove "$said"
  stayed=$(while read -r path; do [ ! -e "$path" ] || echo "$path"; done <own)
  running=$(find /proc -maxdepth 2 -name exe -lname '* (deleted)' -printf '%l\n' 2>/dev/null)
  # Of a folder that is left, only its own name.
  left=$(files | comm -13 before - | awk 'top == "" || index($0, top "/") != 1 { print; top = $0 }')
  if [ -n "$stayed$running" ]; then report remove failed "still there: $stayed $running"
  else report remove passed "left: ${left:-nothing}"
  fi
}

if [ ! -e before ]; then
  first_boot
  [ -z "$unit" ] || exec systemctl start --no-block reboot.target
else
  find_unit
  check_reboot
fi
check_removal
finish
