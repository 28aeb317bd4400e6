"""Words that reach beyond their own phrase: "not", "recommended", "concurrent" and "one of"."""

from collections.abc import Iterator
from itertools import zip_longest
from typing import Literal

from bacp_hybrid.formats.tables.requisite_text.phrases import (
    TIMING_CUES,
    Mark,
    Phrase,
    is_title,
    sense_of,
)
from bacp_hybrid.formats.tables.requisite_text.reading import Timing

Items = list[Phrase | Mark]
_CLAUSE_ENDS = ("STOP", "SEMICOLON")


def apply_scopes(text: str, items: Items) -> Items:
    """The items, with their timing and asides set and their lists marked for the grammar."""
    for at, item in enumerate(items):
        if isinstance(item, Phrase):
            if not item.aside and item.kinds & {"not", "advice"}:
                _set_aside(items, at, item)
            if not item.aside and item.kinds & TIMING_CUES:
                _set_timing(items, at, item)
    return _mark_lists(_join_names(text, items))


def _reach(items: Items, at: int, step: int, ends: tuple[str, ...]) -> Iterator[tuple[int, int]]:
    """The places and depths from `at` to a mark in `ends`, or to the enclosing bracket."""
    depth = 0
    for place in range(at + step, len(items) if step > 0 else -1, step):
        kind = items[place].type
        depth += step * ((kind == "OPEN") - (kind == "CLOSE"))
        if depth < 0 or (not depth and kind in ends):
            return
        yield place, depth


def _phrases(items: Items, at: int, step: int, ends: tuple[str, ...]) -> list[Phrase]:
    reached = (items[place] for place, _ in _reach(items, at, step, ends))
    return [item for item in reached if isinstance(item, Phrase)]


def _owner(items: Items, at: int) -> int:
    """Where a remark stands: at its bracket, if that holds nothing else."""
    is_alone = at and [item.type for item in items[at - 1 : at + 2 : 2]] == ["OPEN", "CLOSE"]
    return at - 1 if is_alone else at


def _set_aside(items: Items, at: int, phrase: Phrase) -> None:
    aside: Literal["note", "exclusion"] = "exclusion" if "not" in phrase.kinds else "note"
    kinds = [token.kind for token in phrase.tokens]
    cue = next(kinds.index(kind) for kind in ("not", "advice", "none") if kind in kinds)
    leads = "named" not in kinds[:cue]
    # "Recommended: A; B" heads a list, and "A; B are recommended" ends one.
    is_heading = leads and ":" in phrase.text
    scope = _phrases(items, at, 1, ("STOP",) if is_heading else _CLAUSE_ENDS)
    if not leads:
        scope = scope[: len(_phrases(items, at, 1, (*_CLAUSE_ENDS, "COMMA")))]
    stands_alone = not any(each.courses for each in (phrase, *scope))
    if _owner(items, at) < at and stands_alone:
        if phrase.kinds <= {"advice", "not", "filler", "required"}:  # "A (recommended)"
            scope = _phrases(items, at - 1, -1, _CLAUSE_ENDS)[:1]
    elif not leads or (stands_alone and (aside == "note" or items[at - 1].type != "COMMA")):
        is_later = any(item.type == "STOP" for item in items[:at])
        for before in _phrases(items, at, -1, ("STOP",) if is_later else _CLAUSE_ENDS):
            if "required" in before.kinds or ("note" in before.kinds and not before.courses):
                break
            scope.append(before)
    for each in (phrase, *scope):
        if each is not phrase and "required" in each.kinds and aside == "note":
            break
        each.aside = each.aside or aside


def _set_timing(items: Items, at: int, phrase: Phrase) -> None:
    if not phrase.courses and not phrase.is_idle:
        return
    kinds = [token.kind for token in phrase.tokens]
    ahead = _phrases(items, at, 1, _CLAUSE_ENDS)
    join, before = (items[at - 1], items[at - 2]) if at > 1 else (None, None)
    follows_or = isinstance(join, Mark) and join.word == "or"
    if phrase.courses:
        leads = bool(TIMING_CUES & set(kinds[: kinds.index("named")]))
    else:
        leads = bool(ahead) and (not at or items[at + 1].type == "OPEN" or "one-of" in kinds)
    timing: Timing = "may-be-concurrent"
    offers_earlier = follows_or and isinstance(before, Phrase) and before.is_idle
    is_strict = "must" in kinds or "required" in kinds or (leads and "concurrent" in kinds)
    offers_earlier |= follows_or and not leads and not phrase.courses
    if is_strict and "may" not in kinds and not offers_earlier:
        timing = "must-be-concurrent"
    scope = [phrase]
    if leads:
        for each in ahead:
            if (
                each.kinds & {"credits", "required", *TIMING_CUES}
                and each.tokens[0].kind != "named"
            ):
                break
            scope.append(each)
    elif not phrase.courses or follows_or:
        scope += _remarked_on(items, _owner(items, at), "both" in kinds)
    for each in scope:
        each.timing = timing


def _remarked_on(items: Items, at: int, is_plural: bool) -> list[Phrase]:
    """The course before a remark, with its alternatives."""
    found: list[Phrase] = []
    for place, depth in _reach(items, at, -1, ("STOP",)):
        item = items[place]
        if isinstance(item, Phrase):
            found += [item] if item.courses else []
            continue
        is_alternative = item.type != "SEMICOLON" and (item.word == "or" or is_plural)
        if found and not depth and item.type != "OPEN" and not is_alternative:
            break
    return found


def _join_names(text: str, items: Items) -> Items:
    """Make one phrase of "standing in Art and Design", and a note of a gloss in brackets."""
    found: Items = []
    for item, after in zip_longest(items, items[1:]):
        join, before = (found[-1], found[-2]) if len(found) > 1 else (None, None)
        if isinstance(item, Phrase) and isinstance(before, Phrase) and isinstance(join, Mark):
            if join.type == "OPEN":
                is_code = any(map(str.isdigit, before.text)) and before.courses
                explains = (is_code and is_title(item)) or sense_of(before).shown_as == "note"
                if explains and sense_of(item).shown_as == "name":
                    item.aside = item.aside or "note"
                elif item.tokens[0].course and not item.aside and _describes(before):
                    may_be_examples = after and after.type == "COMMA"
                    before.aside = before.aside if may_be_examples else "note"
            elif join.type in ("WORD", "COMMA", "TIGHT") and _continues(before, item, join):
                tokens = before.tokens + item.tokens
                whole = text[tokens[0].start : tokens[-1].end]
                item = Phrase(tokens, whole, before.timing, before.aside)
                del found[-2:]
        found.append(item)
    return found


def _describes(phrase: Phrase) -> bool:
    """Whether codes in brackets would say all that it does: "a course in genetics (IB 204)"."""
    is_amount = "several" in phrase.kinds or any(map(str.isdigit, phrase.text))
    return not is_amount and sense_of(phrase).shown_as in ("name", "unnamed")


def _continues(before: Phrase, after: Phrase, join: Mark) -> bool:
    if before.aside or after.aside:
        return before.aside == after.aside
    if before.courses or after.courses or after.kinds & {"study-year", "earned"}:
        return False
    if before.text[-1].isdigit() and after.text[0].isdigit():  # "any 100 or 200-level course"
        return {sense_of(each).shown_as for each in (before, after)} <= {"name", "unnamed"}
    if sense_of(after).shown_as == "name":
        is_open = "within" in before.kinds and before.tokens[-1].kind == "word"
        is_open |= "consent" in before.kinds and after.text.islower() and len(after.tokens) == 1
        is_open |= before.tokens[-1].kind == "audience" and after.text.isupper()  # "MBA, MSTM"
        return is_open and after.tokens[0].kind in ("word", "within")
    is_field = after.tokens[0].kind == "word" and "note" in after.kinds
    return is_field and join.type != "COMMA" and sense_of(before).shown_as == "name"


def _mark_lists(items: Items) -> Items:
    """Put a COUNT before the options of "one of" and make their joins LIST; tighten "both"."""
    counts: dict[int, Mark] = {}
    for at, item in enumerate(items):
        if not isinstance(item, Phrase) or item.aside:
            continue
        after = items[at + 1] if at + 1 < len(items) else None
        if "both" in item.kinds and isinstance(after, Mark) and after.word == "and":
            after.type = "TIGHT"
        if item.kinds & {"one-of", "two-of"}:
            # In Turkish and Chinese, "one of" follows its list.
            kinds = [token.kind for token in item.tokens]
            follows = item.courses and not {"one-of", "two-of"} & set(kinds[: kinds.index("named")])
            start = _mark_options(items, at, -1 if follows else 1, item)
            counts[start] = Mark("TWO_OF" if "two-of" in kinds else "ONE_OF")
    return [each for at, item in enumerate(items) for each in (counts.get(at), item) if each]


def _mark_options(items: Items, at: int, step: int, phrase: Phrase) -> int:
    start, has_or, has_comma = at, False, False
    for place, depth in _reach(items, at, step, ("STOP", "LIST")):
        item = items[place]
        if isinstance(item, Mark) and not depth and item.type not in ("OPEN", "CLOSE", "TIGHT"):
            option = items[place + step]
            if isinstance(option, Phrase) and option.kinds & {"one-of", "two-of", "study-year"}:
                break
            if item.type == "SEMICOLON" and (has_comma or has_or or ":" not in phrase.text):
                break
            if item.word == "and" and has_or and step > 0:
                break
            has_or |= item.word is not None
            has_comma |= item.type == "COMMA"
            item.type = "LIST"
        start = min(start, place)
    return start
