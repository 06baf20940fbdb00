name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  check:
    name: cargo xtask ${{ matrix.task }}
    runs-on: ubuntu-latest
    # On Debian 12, `cargo xtask` fetches the emulators and other tools that the tests need.
    container:
      image: rust:1.95-bookworm
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        task: [test, lint]
    env:
      CARGO_INCREMENTAL: "0"
      CARGO_PROFILE_DEV_CODEGEN_UNITS: "1"
    steps:
      - uses: actions/checkout@v4
      - run: rustup component add clippy rustfmt
      # It installs Renode.
      - uses: mamba-org/setup-micromamba@v2
      - run: cargo xtask ${{ matrix.task }} --require-renode
