name: Tests

on:
  pull_request:
  push:
    branches: [main]

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11" # yag-slam's compiled parts are not built for newer ones.
      # It installs yag-slam, KISS-ICP and MRPT, and runs each adapter against the real system.
      # The real data may not be redistributed, so it is not here, and the tests that need it skip.
      - run: .ci/run
        env:
          RAWSEEDS_BENCH_ALLOW_SKIPS: "1"
