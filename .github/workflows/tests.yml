name: tests
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read

jobs:
  everything:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          - {python: "3.11", versions: --oldest}
          - {python: "3.13", versions: ""}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      # As root, for the tests that make hosts in namespaces.
      - run: sudo env "PATH=$PATH" .ci/run ${{ matrix.versions }}

  laptops:
    runs-on: ${{ matrix.system }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-24.04-arm, macos-latest, windows-latest]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: pip install ".[test]"
      - run: hybridray solve examples/orders.xlsx --export schedule.xlsx --export gantt.png
      - run: hybridray solve ta011 --method bb --engine ray --workers 2 --time-limit 300
      - run: pytest -m "not slow" -n auto
