"""The problem as a mixed-integer program, for solvers that read LP or MPS files."""
