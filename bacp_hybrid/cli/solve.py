"""`bacp solve`."""

from bacp_hybrid import solving
from bacp_hybrid.cli import options
from bacp_hybrid.cli.option_groups import Reading, Revision
from bacp_hybrid.cli.planning import Output, Search, plan_and_report
from bacp_hybrid.cli.search_options import Colony


def solve(
    file: options.FileArgument,
    *,
    search: Search,
    reading: Reading,
    revision: Revision,
    fresh: options.FreshOption = False,
    showing: Output,
    colony: Colony,
) -> None:
    """Find the best plan, its lower bound, and why the bound holds."""
    plan_and_report(file, search, reading, revision, fresh, showing, colony, planner=solving.solve)
