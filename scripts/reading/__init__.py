"""Large inputs, for scripts/bench_reading.py and the tests."""
