"""Lower bounds and proofs of infeasibility by counting. Nothing here uses a solver."""
