"""Balanced academic curricula by ant colony search and CP-SAT."""
