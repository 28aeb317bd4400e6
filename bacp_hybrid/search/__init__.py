"""What every method shares while it runs: the clock, the best plan and the bound."""
