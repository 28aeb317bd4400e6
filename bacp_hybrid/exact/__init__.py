"""CP-SAT: models, hints, bounds and neighbourhoods."""
