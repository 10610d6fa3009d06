# apk read its list of protected folders before this version added to it, and would overwrite the file.
file=$root@FILE@
[ ! -f "$file" ] || [ -h "$file" ] || grep -qsxF -e @PATTERN@ "$root@LIST@" || ln -f "$file" "$file.apk-kept"
