"""Comparisons, benchmarks, the public benchmark files and the instance generator."""
