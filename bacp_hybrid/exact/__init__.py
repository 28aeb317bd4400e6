"""The exact searches. `cpsat` and `patterns` do not know each other; this level joins them."""
