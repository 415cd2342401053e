name: smtls
description: Check SMT-LIB, smttc and Kind 2 files, and annotate the findings
inputs:
  paths:
    description: Files and folders, one on a line
    default: .
  deny-warnings:
    description: Fail on warnings too
    default: "false"
  check-format:
    description: Fail on files that are not formatted
    default: "false"
runs:
  using: composite
  steps:
    - shell: bash
      run: >-
        cargo install --locked --path "$GITHUB_ACTION_PATH/server"
        --root "$RUNNER_TEMP/smtls"
    # Inputs pass through the environment, so the shell never reads them.
    - shell: bash
      env:
        PATHS: ${{ inputs.paths }}
        DENY_WARNINGS: ${{ inputs.deny-warnings }}
        CHECK_FORMAT: ${{ inputs.check-format }}
      run: |
        smtls="$RUNNER_TEMP/smtls/bin/smtls"
        paths=()
        while IFS= read -r path; do
          if [ -n "$path" ]; then paths+=("$path"); fi
        done <<<"$PATHS"
        flags=(--format github)
        if [ "$DENY_WARNINGS" = true ]; then flags+=(--deny-warnings); fi
        "$smtls" check "${flags[@]}" -- "${paths[@]}"
        if [ "$CHECK_FORMAT" = true ]; then
          "$smtls" fmt --check -- "${paths[@]}"
        fi
