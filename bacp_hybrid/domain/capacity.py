"""The largest inputs accepted. docs/limits.md states them for users."""

MAX_COURSES = 60_000
MAX_PERIODS = 200
MAX_CURRICULA = 2_000
MAX_REQUISITES = 500_000
MAX_INPUT_BYTES = 50 * 1024 * 1024
# Courses summed over curricula: the checker and the kernels hold one entry for each.
MAX_MEMBERSHIPS = 1_000_000
MAX_SOFT_RULES = 500_000
MAX_CREDITS = 1_000_000
MAX_WEIGHT = 1_000_000
# Credits are scaled to integers by their common denominator.
MAX_CREDIT_DENOMINATOR = 10_000
MAX_NUMBER = 10**15
