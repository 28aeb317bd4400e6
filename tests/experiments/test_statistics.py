from bacp_hybrid.experiments.statistics import proven_optimum, summarise
from tests.experiments.samples import result


def test_runs_with_no_plan_count_against_the_method():
    runs = [result(17, 17, found=1), result(19, 17, found=3), result(None, invalid=True)]
    summary = summarise(runs, optimum=17, crashed=1)
    assert (summary.runs, summary.optimal, summary.invalid, summary.no_plan) == (4, 1, 1, 2)
    assert (summary.best, summary.worst, summary.mean) == (17, None, 18)
    assert summary.deviation == 2**0.5
    assert (summary.time_to_best, summary.time_to_proof) == (2, 1)


def test_a_proof_that_there_is_no_plan_is_no_failure():
    summary = summarise([result(None, status="infeasible")], optimum=None)
    assert (summary.no_plan, summary.proven) == (0, 1)


def test_an_optimum_needs_a_proof_from_some_run():
    assert proven_optimum([result(18, 16), result(17, 16)]) is None
    assert proven_optimum([result(18, 17), result(17, 16)]) == 17
