"""What the benchmarks share: cases with their answers, measuring, and tables."""
