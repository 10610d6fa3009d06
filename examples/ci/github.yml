# Save as .github/workflows/ship.yml. It expects otp-cross as a submodule in tools/otp-cross.
name: ship

# A tag can read only the default branch's cache, and a cache that goes unused for a week is dropped.
on:
  push:
    branches: [main]
    tags: ['v*']
  schedule:
    - cron: '17 3 * * 1,4'
  workflow_dispatch:

permissions:
  contents: read

jobs:
  ship:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        target: [ppc, aarch64]
    steps:
      - uses: actions/checkout@v4
        with:
          submodules: true

      - id: ship
        uses: ./tools/otp-cross
        with:
          targets: ${{ matrix.target }}
          formats: tar,run,deb
          otp: 29
          args: |
            --slim
            --maintainer=Release team <release@example.com>

      - if: github.ref_type == 'tag' || github.event_name == 'workflow_dispatch'
        uses: actions/upload-artifact@v4
        with:
          name: packages-${{ matrix.target }}
          path: ${{ steps.ship.outputs.out }}
