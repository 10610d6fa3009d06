file=$root@FILE@
if [ -f "$file.apk-kept" ]; then
  cmp -s "$file.apk-kept" "$file" || { mv -f "$file" "$file.apk-new" && mv "$file.apk-kept" "$file"; }
  rm -f "$file.apk-kept"
fi
