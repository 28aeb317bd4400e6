"""The formats of the public benchmarks: OPL, MiniZinc, PyCSP3 and Udine."""
