"""What a method would refuse, asked before the wait for first-run compilation."""

from collections.abc import Collection, Mapping

from bacp_hybrid.domain.errors import InputError
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.objectives import choose_objective


def refuse_bad_parameters(methods: Collection[str], parameters: Mapping[str, float]) -> None:
    """Raise InputError for a colony parameter that one of the methods cannot take."""
    if parameters and "bwas-paper" in methods:
        from bacp_hybrid.aco.paper import PaperParameters

        PaperParameters.from_mapping(parameters)
    if parameters and ("bwas" in methods or "hybrid" in methods):
        from bacp_hybrid.aco.parameters import colony_parameters

        colony_parameters(parameters)


def refuse_beyond_the_paper(instance: Instance, objective: str | None, *, started: bool) -> None:
    """Raise InputError for what the published algorithm does not have."""
    from bacp_hybrid.aco.paper import refuse_unsupported

    refuse_unsupported(instance, choose_objective(instance, objective))
    if started:
        raise InputError("--start needs another method, since bwas-paper has no warm start")
