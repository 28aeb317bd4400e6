"""From an instance or a plan to a table."""
