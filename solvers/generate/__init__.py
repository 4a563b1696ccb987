"""Made-up ships and calls, for the demo, for tests and for benchmarks."""
