"""A whole university's official plans, revised in one run with `shared="free"`."""

from statistics import median

from bacp_hybrid import improve, read
from bacp_hybrid.experiments.comparison import prepare_fully
from bacp_hybrid.search.separately import is_settled
from benchmarks.common import SEEDS, WORKERS, header, row
from benchmarks.inputs import required


def main() -> None:
    (file,) = required(["ucsd-2024-as-published.csv"])
    prepare_fully("hybrid")
    instance = read(file, shared="free")
    results = [improve(instance, seed=seed, workers=WORKERS) for seed in SEEDS]
    proven = [sum(map(is_settled, (each.curricula or {}).values())) for each in results]
    seconds = [each.seconds for each in results]
    header("majors", "proven with fewest moves, worst seed", "moves", "median, s", "slowest, s")
    moves = median(each.moves or 0 for each in results)
    row([len(instance.curricula), min(proven), moves, median(seconds), max(seconds)])


if __name__ == "__main__":
    main()
