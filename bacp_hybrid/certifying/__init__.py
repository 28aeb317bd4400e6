"""Builds the proofs that `proofs/verifier` checks. Nothing here is trusted."""
