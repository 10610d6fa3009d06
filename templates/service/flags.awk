# Reads flags for erl as erlexec does, and prints one on each line, with the files of -args_file in their places.
# Flags that match OMIT are left out. ROOT is tried for a file that is not in the current folder.

function quoted(word) {
  if (word == "") return "\"\""
  gsub(/[ \t\r\n"'#\\]/, "\\\\&", word)
  return word
}

# A cookie for one other node has a second value, and no other place than the command line.
function end_flag() {
  if (flag != "" && (omit == "" || flag !~ omit || (flag == "-setcookie" && values > 1))) print line
  flag = line = ""
}

function split_words(text, has_comments, words,    count, at, size, letter, quote, word, in_word, in_comment) {
  size = length(text)
  for (at = 1; at <= size; at++) {
    letter = substr(text, at, 1)
    if (in_comment) in_comment = letter != "\n"
    else if (quote != "") { if (letter == quote) quote = ""; else word = word letter }
    else if (letter ~ /[ \t\r\n]/ || (letter == "#" && has_comments)) {
      if (in_word) words[++count] = word
      in_word = 0; word = ""; in_comment = letter == "#"
    } else {
      in_word = 1
      if (letter == "\"" || letter == "'") quote = letter
      else word = word (letter == "\\" ? substr(text, ++at, 1) : letter)
    }
  }
  if (in_word) words[++count] = word
  return count
}

function read_file(file, depth,    text, row, status) {
  if ((status = (getline row < file)) < 0 && file !~ /^\//) return read_file(ENVIRON["ROOT"] "/" file, depth)
  if (status < 0 || depth > 20) {
    print (status < 0 ? "cannot read " : "-args_file leads round in a circle at ") file | "cat >&2"
    exit 2
  }
  for (; status > 0; status = (getline row < file)) text = text row "\n"
  close(file)
  # An editor's byte-order mark would hide the first flag.
  if (substr(text, 1, 3) == "\357\273\277") text = substr(text, 4)
  take(text, depth)
}

function take(text, depth,    words, count, at, word) {
  count = split_words(text, depth > 0, words)
  for (at = 1; at <= count; at++) {
    word = words[at]
    if (word == "-extra") while (at < count) extra = extra " " quoted(words[++at])
    else if (word == "-args_file") read_file(words[++at], depth + 1)
    else if (flag != "" && (word !~ /^[-+]/ || (flag == "-env" && values < 2))) { line = line " " quoted(word); values++ }
    else { end_flag(); flag = word; line = quoted(word); values = 0 }
  }
  end_flag()
}

{ input = input $0 "\n" }

END {
  omit = ENVIRON["OMIT"]
  take(input, 0)
  if (extra != "") print "-extra" extra
}
