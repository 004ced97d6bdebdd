name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  everything:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      # As root, which the tests of full and read-only disks need in order to mount one.
      - run: sudo env "PATH=$PATH" CI=true bash -c 'git config --global --add safe.directory "$PWD" && bash .ci/run'

  platforms:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        node: [20, 24]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
      - run: npm test
      - run: npm start
      # The check runs the manual's commands in a POSIX shell.
      - if: runner.os != 'Windows'
        run: npm run check:packages
