name: conformance

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  project:
    name: tests, lint and types (Debian ${{ matrix.debian }})
    runs-on: ubuntu-latest
    container: debian:${{ matrix.debian }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        debian: [12, 13]
    env:
      GLFEEDBACK_REQUIRE_ALL: "1"
    steps:
      - uses: actions/checkout@v6
      - run: bash .ci/install-packages all
      - run: python3 scripts/test --long

  mesa:
    name: ${{ matrix.environment }} (Debian ${{ matrix.debian }})
    runs-on: ubuntu-latest
    container: debian:${{ matrix.debian }} # Mesa 22.3 and 25.0
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        debian: [12, 13]
        environment: [llvmpipe-egl, llvmpipe-osmesa, llvmpipe-glfw, softpipe, zink]
    steps:
      - uses: actions/checkout@v6
      - run: bash .ci/install-packages drivers
      - run: python3 scripts/test -e ${{ matrix.environment }} -- -n auto
      - run: python3 scripts/check_runs.py gl-report-${{ matrix.environment }}
      - uses: actions/upload-artifact@v6
        if: ${{ !cancelled() }}
        with:
          name: report-${{ matrix.environment }}-debian-${{ matrix.debian }}
          path: gl-report-${{ matrix.environment }}

  sid:
    name: llvmpipe-egl (Mesa of Debian sid; a new finding is a warning)
    runs-on: ubuntu-latest
    container: debian:13
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      - run: bash .ci/install-packages drivers
      - run: python3 scripts/test -e llvmpipe-egl --notest
      - run: bash .ci/sid -n auto
      - uses: actions/upload-artifact@v6
        if: ${{ !cancelled() }}
        with:
          name: report-sid
          path: gl-report-sid

  # Not yet run. Their bugs are not catalogued, so a finding is a warning; a run that breaks fails.
  systems:
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.system }}
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        include:
          - {name: windows-gdi, system: windows-latest, options: --gl-driver gdi}
          - {name: windows-gdi-index, system: windows-latest, options: --gl-driver gdi --gl-color-index}
          - {name: macos, system: macos-latest, options: --gl-driver cgl}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: |
          python scripts/run ${{ matrix.options }} --gl-profile quick -n auto ||
            { [ $? = 1 ] && echo "::warning::This driver has findings: see the report."; }
      - run: python scripts/check_runs.py gl-report
      - uses: actions/upload-artifact@v6
        if: ${{ !cancelled() }}
        with:
          name: report-${{ matrix.name }}
          path: gl-report

  # A pull request can edit these conditions away. docs/ci.md says what protects a runner.
  nvidia:
    if: vars.NVIDIA_RUNNER == 'true' && github.event_name != 'pull_request'
    runs-on: [self-hosted, linux, nvidia]
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      - run: python3 scripts/test -e nvidia
      - uses: actions/upload-artifact@v6
        if: ${{ !cancelled() }}
        with:
          name: report-nvidia
          path: gl-report-nvidia

  amd:
    if: vars.AMD_RUNNER == 'true' && github.event_name != 'pull_request'
    runs-on: [self-hosted, linux, amd]
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      - run: python3 scripts/test -e amd
      - uses: actions/upload-artifact@v6
        if: ${{ !cancelled() }}
        with:
          name: report-amd
          path: gl-report-amd

  matrix:
    needs: [mesa, sid, systems, nvidia, amd]
    if: ${{ !cancelled() }} # also after a job that failed or is switched off
    runs-on: ubuntu-latest
    timeout-minutes: 10
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: pip install -c constraints.txt .
      - uses: actions/download-artifact@v7
        with:
          pattern: report-*
          path: runs
      - run: glfeedback matrix runs/*/results.json --gl-out gl-matrix
      - run: cat gl-matrix/matrix.md >> "$GITHUB_STEP_SUMMARY"
        if: ${{ !cancelled() }}
      - uses: actions/upload-artifact@v6
        if: ${{ !cancelled() }}
        with:
          name: matrix
          path: gl-matrix
