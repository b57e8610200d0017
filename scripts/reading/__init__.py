"""Large inputs, for the benchmarks and the tests."""
