"""The ant colonies and their compiled kernels."""
