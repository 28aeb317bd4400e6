"""Column generation over patterns, and reduced-cost fixing."""
