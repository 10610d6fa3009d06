#!/bin/sh
# Compiles otp-cross for npm, which runs this before it packs a checkout or installs from a git URL.
set -eu
# With --global, npm installs none of the dependencies in its clone of a git URL.
if [ ! -d node_modules/esbuild ]; then
  echo 'error: otp-cross cannot be compiled, because npm has not installed its development dependencies' >&2
  echo '  fix: in a checkout, run npm ci; for a git URL, run: npm install --global "./$(npm pack --silent URL)"' >&2
  exit 2
fi
tsc
node scripts/bundle.mjs
