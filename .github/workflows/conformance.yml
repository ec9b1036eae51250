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
      - uses: actions/checkout@v4
      - run: bash .ci/install-packages all
      - run: python3 scripts/test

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
      - uses: actions/checkout@v4
      - run: bash .ci/install-packages drivers
      - run: python3 scripts/test -e ${{ matrix.environment }} -- -n auto
      - run: python3 scripts/check_runs.py gl-report-${{ matrix.environment }}
      - uses: actions/upload-artifact@v4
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
      - uses: actions/checkout@v4
      - run: bash .ci/install-packages drivers
      - run: python3 scripts/test -e llvmpipe-egl --notest
      - run: bash .ci/sid -n auto
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: report-sid
          path: gl-report-sid

  # The vendor jobs never take pull requests: those would run anyone's code on your machine.
  nvidia:
    if: vars.NVIDIA_RUNNER == 'true' && github.event_name != 'pull_request'
    runs-on: [self-hosted, linux, nvidia]
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - run: python3 scripts/test -e nvidia
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: report-nvidia
          path: gl-report-nvidia

  amd:
    if: vars.AMD_RUNNER == 'true' && github.event_name != 'pull_request'
    runs-on: [self-hosted, linux, amd]
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - run: python3 scripts/test -e amd
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: report-amd
          path: gl-report-amd

  matrix:
    needs: [mesa, sid, nvidia, amd]
    if: ${{ !cancelled() }} # also after a job that failed or is switched off
    runs-on: ubuntu-latest
    timeout-minutes: 10
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: pip install -c constraints.txt .
      - uses: actions/download-artifact@v4
        with:
          pattern: report-*
          path: runs
      - run: glfeedback matrix runs/*/results.json --gl-out gl-matrix
      - run: cat gl-matrix/matrix.md >> "$GITHUB_STEP_SUMMARY"
        if: ${{ !cancelled() }}
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: matrix
          path: gl-matrix
