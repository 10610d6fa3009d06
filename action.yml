name: otp-cross
description: Cross-build Erlang/OTP, verify it, and package it

inputs:
  targets:
    description: Targets, with commas between them. By default, those of the project file.
    default: ''
  xcomp-conf:
    description: A conf file, in place of targets.
    default: ''
  formats:
    description: Package formats, with commas between them. By default, those of the project file.
    default: ''
  otp:
    description: The OTP source, as --otp takes it.
    default: ''
  app:
    description: An application or a release to ship with its runtime.
    default: ''
  out:
    description: The folder for the packages, relative to the working directory.
    default: _build/packages
  args:
    description: More arguments for ship, one on each line.
    default: ''
  working-directory:
    description: The folder that holds the project file.
    default: .
  cache:
    description: Whether to keep the build cache between runs.
    default: 'true'

outputs:
  out:
    description: The absolute path of the folder with the packages.
    value: ${{ steps.ship.outputs.out }}

runs:
  using: composite
  steps:
    # A cache key may hold no comma, and the jobs of a matrix must not share one.
    - id: key
      shell: bash
      env:
        BUILD: ${{ inputs.targets }} ${{ inputs.xcomp-conf }} ${{ inputs.otp }} ${{ inputs.working-directory }}
      run: echo "prefix=otp-cross-$RUNNER_OS-$RUNNER_ARCH-$(sha256sum <<<"$BUILD" | cut -c1-16)" >>"$GITHUB_OUTPUT"

    # otp-cross checks each entry's inputs itself, so the newest saved cache is always safe to use.
    - if: inputs.cache == 'true'
      uses: actions/cache/restore@v4
      with:
        path: ${{ runner.temp }}/otp-cross-cache
        key: ${{ steps.key.outputs.prefix }}-${{ github.run_id }}-${{ github.run_attempt }}
        restore-keys: |
          ${{ steps.key.outputs.prefix }}-
          otp-cross-${{ runner.os }}-${{ runner.arch }}-

    # The inputs reach the shell as variables, so they stay text.
    - id: ship
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        OTP_CROSS_CACHE: ${{ runner.temp }}/otp-cross-cache
        TARGETS: ${{ inputs.targets }}
        XCOMP_CONF: ${{ inputs.xcomp-conf }}
        FORMATS: ${{ inputs.formats }}
        OTP: ${{ inputs.otp }}
        APP: ${{ inputs.app }}
        OUT: ${{ inputs.out }}
        ARGS: ${{ inputs.args }}
      run: |
        # Only this step's PATH changes, and only if the caller's Node.js is missing or too old.
        recent() { "$1" -e 'process.exit(parseInt(process.versions.node) >= 20 ? 0 : 1)' 2>/dev/null; }
        for other in "${RUNNER_TOOL_CACHE-}"/node/*/*/bin; do
          if ! recent node && recent "$other/node"; then PATH=$other:$PATH; fi
        done
        args=(--install-tools "--out=$OUT")
        [ -z "$TARGETS" ] || args+=("--target=$TARGETS")
        [ -z "$XCOMP_CONF" ] || args+=("--xcomp-conf=$XCOMP_CONF")
        [ -z "$FORMATS" ] || args+=("--format=$FORMATS")
        [ -z "$OTP" ] || args+=("--otp=$OTP")
        [ -z "$APP" ] || args+=("--app=$APP")
        while IFS= read -r line; do [ -z "$line" ] || args+=("$line"); done <<<"$ARGS"
        echo "out=$(realpath -m -- "$OUT")" >>"$GITHUB_OUTPUT"
        unset TARGETS XCOMP_CONF FORMATS OTP APP OUT ARGS
        export SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct 2>/dev/null)}
        "$GITHUB_ACTION_PATH/build" ship "${args[@]}"

    # Also after a failure, so that the next run does not repeat what was built. No other ref can read a tag's cache.
    - if: ${{ !cancelled() && inputs.cache == 'true' && github.ref_type != 'tag' }}
      uses: actions/cache/save@v4
      with:
        path: ${{ runner.temp }}/otp-cross-cache
        key: ${{ steps.key.outputs.prefix }}-${{ github.run_id }}-${{ github.run_attempt }}
