"""Who runs when, and what passes between the ants and CP-SAT."""
