# Starts a throwaway copy of an application, and runs the smoke command beside it. Its arguments start the node.
state=@STATE@ release=@RELEASE@
exec 3<&0 </dev/null 2>&1
cd @HOME@ || exit
echo otp-cross-preparing
@SETUP@ 3<&- || exit
echo otp-cross-starting

smoke() (
  cd -- @SMOKE_FOLDER@ || { echo 126 >"$state/status"; exit; }
  PATH=@SMOKE_PATH@ @TIMEOUT@ -s KILL @SECONDS@ /bin/sh -c '/bin/sh -c "$1"; echo $? >"$2"' smoke @SMOKE@ "$state/status"
)

# A file that is open for writing may not have changed yet.
list_open_files() {
  command -p find /proc/[0-9]*/fd -lname "*/$release/*" -perm -u+w -printf '%l\n'
}

# A line comes once the node has booted.
{
  read -r _ <&3 || exit
  : >"$state/booted"
  [ -z @SMOKE@ ] || smoke >"$state/stdout" 2>"$state/stderr" 3<&-
  list_open_files >"$state/open"
  : >"$state/stop"
} >/dev/null 2>&1 &

"$@" 3<&-
status=$?
# The smoke command may have stopped the node itself.
[ ! -e "$state/booted" ] || wait
exit $status
