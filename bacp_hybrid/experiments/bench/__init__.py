"""Instances × methods × seeds, run locally or on a cluster, into a resumable results file."""
