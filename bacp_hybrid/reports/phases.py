"""How reports name the part of a method that found a plan or proved it."""

_PHASES = {
    "start": "the starting plan",
    "official": "the official plan",
    "ants": "the ants",
    "neighbourhoods": "CP-SAT on a neighbourhood",
    "cp-sat": "CP-SAT",
    "lagrangian": "the pattern bound",
}


def phase_name(phase: str) -> str:
    return _PHASES.get(phase, phase)
