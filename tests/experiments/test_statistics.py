from bacp_hybrid.experiments.statistics import Group
from tests.experiments.samples import result


def summarise(runs, crashed=0, others=()):
    about = {"instance": "a", "method": "bwas", "objective_name": "max-load", "time_limit": 10}
    return Group(**about, results=runs, all_results=[*runs, *others], crashed=crashed).summary


def test_runs_with_no_plan_count_against_the_method():
    runs = [result(17, 17, found=1), result(19, 17, found=3), result(None, invalid=True)]
    summary = summarise(runs, crashed=1)
    assert (summary.runs, summary.optimal, summary.invalid, summary.no_plan) == (4, 1, 1, 2)
    assert (summary.best, summary.worst, summary.mean) == (17, None, 18)
    assert summary.deviation == 2**0.5
    assert (summary.time_to_best, summary.time_to_proof) == (2, 1)


def test_a_proof_that_there_is_no_plan_is_no_failure():
    summary = summarise([result(None, status="infeasible")])
    assert (summary.no_plan, summary.proven) == (0, 1)


def test_an_optimum_needs_a_proof_from_some_run():
    assert summarise([result(17, 16)], others=[result(18, 16)]).optimal is None
    assert summarise([result(17, 16)], others=[result(18, 17)]).optimal == 1
