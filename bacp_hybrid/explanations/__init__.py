"""Why there is no plan, what holds a peak up, and what each move buys."""
