# Save as .github/workflows/runtimes.yml. It expects otp-cross as a submodule in tools/otp-cross, and the text of the
# file that `otp-cross runtime keygen` wrote in the secret RUNTIMES_PRIVATE_KEY.
# The URL for --runtimes is then https://github.com/OWNER/REPOSITORY/releases/download/runtimes
name: runtimes

on:
  schedule:
    - cron: '41 4 * * *'
  workflow_dispatch:

permissions:
  contents: write

# Two runs at once would each replace the other's index.
concurrency: runtimes

jobs:
  runtimes:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          submodules: true
          persist-credentials: false

      - uses: actions/setup-node@v4
        with:
          node-version: 22

      # The index alone says what is published already.
      - id: index
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          mkdir runtimes
          gh release view runtimes >/dev/null || gh release create runtimes --latest=false --notes 'Runtimes for otp-cross'
          names=$(gh release view runtimes --json assets --jq '.assets[].name')
          if [ -n "$names" ]; then gh release download runtimes --pattern runtimes.json --dir runtimes; fi

      # It builds nothing unless OTP 29, or a library such as OpenSSL, has a new version.
      - id: build
        env:
          OTP_CROSS_RUNTIMES_PRIVATE_KEY: ${{ secrets.RUNTIMES_PRIVATE_KEY }}
        run: tools/otp-cross/build runtime build --otp 29 --target x86_64,aarch64,win64 --out runtimes --install-tools >new

      # Also after one target has failed. The index comes last, so that it never lists a file that is not there.
      - id: upload
        if: ${{ !cancelled() && steps.build.outcome != 'skipped' }}
        env:
          GH_TOKEN: ${{ github.token }}
        run: while IFS= read -r file; do gh release upload runtimes "$file" --clobber; done <new
