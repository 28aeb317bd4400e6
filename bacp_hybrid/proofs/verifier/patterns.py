"""The cheapest pattern: how many courses of each class a group of curricula takes in one term."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from bacp_hybrid.proofs.verifier.document import Work

# By count and load so far: the least that the rest can cost. Entries are integers, or infinite.
Table = list[list[float]]


class Choice(NamedTuple):
    """From `least` to `most` courses of a class. Each takes `price` off the pattern's cost."""

    credits: int
    owners: tuple[int, ...]  # the group's curricula that hold the class
    least: int
    most: int
    price: int
    bit: int
    clashes: int  # the bits of the classes that cannot share a term with it


class Owner(NamedTuple):
    costs: tuple[float, ...]  # by load; infinite where the load is not allowed
    least_count: int
    most_count: int


def cheapest(choices: Sequence[Choice], owners: Sequence[Owner], work: Work) -> float:
    """The least cost less prices of any pattern, as an integer. Infinite if there is none.

    Each price is shared out among the class's owners. Letting each owner complete the pattern
    as suits it alone then bounds a partial pattern from below, and is exact for a whole one.
    """
    tables, steps, size = [], [], 0
    for index, owner in enumerate(owners):
        own = [choice for choice in choices if index in choice.owners]
        binds = owner.least_count > 0 or owner.most_count < sum(choice.most for choice in own)
        counts = range(min(owner.most_count, sum(choice.most for choice in own)) * binds + 1)
        size += (len(own) + 1) * len(counts) * (len(owner.costs) + 8)
        work.spend(len(choices) + len(counts) * len(owner.costs), held=size)
        barred = [inf] * len(owner.costs)
        tables.append([list(owner.costs) if n >= owner.least_count else barred for n in counts])
        steps.append(int(binds))  # where no limit on courses binds, they are not counted
    stages = []
    for choice in reversed(choices):
        share, extra = divmod(choice.price, len(choice.owners))
        stage = []
        for index in choice.owners:
            price, after = share + extra * (index == choice.owners[0]), tables[index]
            tables[index] = _before(after, choice, price, steps[index], work)
            stage.append((index, steps[index], price, tables[index], after))
        stages.append((choice, stage))
    stages.reverse()

    best = inf
    seen: dict[object, float] = {}
    stack = [(sum(table[0][0] for table in tables), 0, ((0, 0),) * len(owners), 0)]
    while stack:
        bound, depth, held, barred_bits = stack.pop()
        if bound >= best:
            continue
        if depth == len(stages):
            best = bound
            continue
        if seen.get(key := (depth, held, barred_bits), inf) <= bound:
            continue  # the same remainder has been searched from a start that was no dearer
        seen[key] = bound
        choice, stage = stages[depth]
        most = 0 if barred_bits & choice.bit else choice.most
        work.spend((most + 1) * (20 + 10 * len(stage)) + len(owners), held=len(seen) * len(owners))
        options = []
        for taken in range(choice.least, most + 1):
            value, now = bound, list(held)
            for index, step, price, before, after in stage:
                count, load = held[index]
                value -= before[count][load] + taken * price  # finite, since `bound` is
                count, load = now[index] = count + taken * step, load + taken * choice.credits
                if count >= len(after) or load >= len(after[0]):
                    value = inf
                    break
                if (rest := after[count][load]) == inf:
                    value = inf
                    break
                value += rest
            if value < best:
                clashes = barred_bits | choice.clashes if taken else barred_bits
                options.append((value, depth + 1, tuple(now), clashes & ~choice.bit))
        stack += sorted(options, reverse=True)
    return best


def _before(after: Table, choice: Choice, price: int, step: int, work: Work) -> Table:
    """One owner's table before the choice, from its table after it."""
    width = len(after[0])
    table = []
    for count in range(len(after)):
        row = after[count] if choice.least == 0 else [inf] * width
        for taken in range(max(choice.least, 1), choice.most + 1):
            load, gain = taken * choice.credits, taken * price
            if count + taken * step >= len(after) or load >= width:
                break
            work.spend(width + 10)
            pairs = zip(row, after[count + taken * step][load:], strict=False)
            row = [old if old <= new - gain else new - gain for old, new in pairs] + row[
                width - load :
            ]
        table.append(row)
    return table
