# CI uses the lock. This tells when a new release of a dependency, or of Python, breaks the workflow.
name: Weekly
on:
  schedule:
    - cron: "17 4 * * 1"
  workflow_dispatch:
permissions:
  contents: read
jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          - {versions: newest, python: "3.x"}
          # A new Python lacks some wheels for months. Meanwhile this still tests the dependencies.
          - {versions: newest, python: "3.14"}
          - {versions: oldest, python: "3.11"}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
          check-latest: true
      - run: make test-${{ matrix.versions }}
