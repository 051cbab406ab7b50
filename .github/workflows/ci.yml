name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

env:
  TORCH_CPU: https://download.pytorch.org/whl/cpu

jobs:
  fast:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    strategy:
      fail-fast: false
      matrix:
        include:
          - {python: "3.11", torch: "2.4.1"}
          - {python: "3.12", torch: "2.9.1"}
          - {python: "3.13", torch: "2.14.1"}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      - name: Install, within the ranges of pyproject.toml
        run: |
          pip install "torch==${{ matrix.torch }}" --index-url "$TORCH_CPU"
          pip install --editable ".[dev]"
      - name: Tests that start no Ray
        run: python -m pytest --numprocesses 2 --dist worksteal -m "not ray and not slow"

  test:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      - name: Install the pinned versions
        run: |
          python -m venv .venv
          .venv/bin/pip install "$(grep '^torch==' requirements.txt)" --index-url "$TORCH_CPU"
          make install
      - name: ruff and mypy
        run: make lint
      - name: Tests, with the smoke pipeline
        run: make test
