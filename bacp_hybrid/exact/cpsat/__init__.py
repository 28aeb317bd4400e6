"""CP-SAT: the model, running it, and neighbourhoods."""
