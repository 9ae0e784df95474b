name: Tests

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  checks:
    name: Lint, types, packaging and every test
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      - run: bash .ci/run

  platforms:
    name: ${{ matrix.os }}, Python ${{ matrix.python }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.11", "3.14"]
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      - run: python -m pip install ".[test]"
      - name: Run every example, outside the checkout
        working-directory: ${{ runner.temp }}
        run: |
          examples="$(bradan demo --list | cut -d ' ' -f 1)"
          for example in $examples; do
            bradan demo "$example" --dir "Bradán ar fáil/$example"
          done
          bradan -C "Bradán ar fáil/dundalk-2008" report --format pdf --format docx --format xlsx --format csv
      - run: python -m pytest -n auto

  r:
    name: The views and the manual, from R
    runs-on: ubuntu-latest
    timeout-minutes: 30
    defaults:
      run:
        shell: bash -el {0}
    steps:
      - uses: actions/checkout@v5
      - uses: mamba-org/setup-micromamba@v2
        with:
          environment-name: r
          create-args: -c conda-forge python=3.12 pip r-base r-dbi r-duckdb
      - run: python -m pip install -e ".[test]"
      - run: python -m tools.check_r
