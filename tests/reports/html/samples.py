"""Synthetic instances with plans written out, so that no page test needs a solver."""

from bacp_hybrid.domain.statement import Course, Curriculum, Requisite
from bacp_hybrid.problem.checker import check
from bacp_hybrid.problem.instance import Instance
from bacp_hybrid.problem.result import Certificate, Result

AWKWARD = ["[red]", "<script>", "</script>", "=1+1", '"><img src=x>', "<!--", "{{ 7*7 }}", "&amp;"]

DEGREE = Instance(
    name="Synthetic degree",
    periods=3,
    courses=[
        Course("calc", 4, name="Calculus", official_period=1),
        Course("art", 3, name="Art", official_period=1),
        Course("write", 2.5, name="Writing", official_period=1),
        Course("phys", 4, name="Physics", official_period=2),
        Course("lab", 1, name="Physics Lab", official_period=2),
        Course("thesis", 3, name="Thesis", official_period=3),
        Course("prep", 3, name="Preparation", completed=True),
    ],
    requisites=[
        Requisite("prep", "calc"),
        Requisite("calc", "phys"),
        Requisite("phys", "lab", "strict-corequisite"),
        Requisite("phys", "thesis"),
        Requisite("write", "thesis"),
    ],
    warnings=["Assumed 3 terms."],
)
DEGREE_PLAN = {"calc": 1, "write": 1, "phys": 2, "lab": 2, "thesis": 3, "art": 3}

SCHOOL = Instance(
    name="Synthetic school",
    periods=2,
    courses=[Course("maths", 6), Course("civil", 9), Course("code", 4), Course("data", 5)],
    curricula=[
        Curriculum("Civil", ("maths", "civil")),
        Curriculum("Software", ("maths", "code", "data")),
    ],
    requisites=[Requisite("maths", "civil"), Requisite("code", "data")],
)
SCHOOL_PLAN = {"maths": 1, "code": 1, "civil": 2, "data": 2}


def result_of(instance: Instance, plan: dict[str, int], **fields) -> Result:
    verdict = check(instance, plan)
    assert verdict.valid
    defaults = {
        "status": "optimal",
        "objective": verdict.objective,
        "objective_name": verdict.objective_name,
        "lower_bound": verdict.objective,
        "certificate": Certificate("search", "The search was exhausted."),
    }
    return Result(assignment=plan, seconds=1, **defaults | fields)


def no_plan(status: str, **fields) -> Result:
    return Result(
        status=status, objective=None, lower_bound=None, assignment=None, seconds=1, **fields
    )


def ladder(size: int, periods: int = 10) -> tuple[Instance, Result]:
    """Courses dealt round the periods, each needing the one before it in its round."""
    instance = Instance(
        periods=periods,
        courses=[Course(f"c{i}", 3) for i in range(size)],
        requisites=[Requisite(f"c{i - 1}", f"c{i}") for i in range(size) if i % periods],
    )
    return instance, result_of(instance, {f"c{i}": i % periods + 1 for i in range(size)})
