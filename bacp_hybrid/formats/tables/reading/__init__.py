"""From a table to an instance or a plan."""
