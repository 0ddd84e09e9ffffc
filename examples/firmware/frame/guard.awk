# Fails if an image costs more than was recorded, beyond a little headroom.
# Reads the manual page with the recorded table, then the measured table.
# Exits with 77, which CTest shows as skipped, if there is nothing that it can compare.

function trimmed(text) { gsub(/^ +| +$/, "", text); return text }

function skip(reason) {
  print "SKIPPED: the guard, since " reason
  skipped = 1
  exit
}

BEGIN {
  FS = "|"; headroom = 1.03; first_cost = 5; last_cost = 9; processor = "^ (cortex|rv32)"
  if ((getline line <ARGV[2]) <= 0) skip("./dev firmware has measured nothing yet.")
  close(ARGV[2])
}

FILENAME == ARGV[1] {
  if (/^Built by/) recorded_tools = $0
  if ($3 ~ processor) for (i = first_cost; i <= last_cost; ++i) recorded[$2, $3, i] = $i + 0
  next
}

/^Built by/ && $0 != recorded_tools { skip("other tools made the recorded figures. " recorded_tools) }

$2 ~ /^ Image / { split($0, headings) }

$3 ~ processor {
  image = trimmed($2) " on " trimmed($3)
  if (!(($2, $3, first_cost) in recorded)) {
    print image ": not recorded"
    failed = 1
    next
  }
  for (i = first_cost; i <= last_cost; ++i) {
    if ($i + 0 <= headroom * recorded[$2, $3, i]) continue
    print image ": " trimmed(headings[i]) " rose from " recorded[$2, $3, i] " to " trimmed($i)
    failed = 1
  }
}

END {
  if (skipped) exit 77
  if (failed) print "If that is meant, run ./dev firmware --record."
  else print "No image costs more than was recorded."
  exit failed
}
