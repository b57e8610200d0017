"""One function for each table of docs/benchmarks.md. `scripts/bench.py` runs them."""
