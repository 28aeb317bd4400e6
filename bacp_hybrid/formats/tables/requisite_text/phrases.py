"""Tokens into phrases, the runs of words between joins and brackets, and what each one says."""

from dataclasses import dataclass, field
from typing import Literal

from bacp_hybrid.formats.tables.requisite_text.reading import Cause, Course, Standing, Timing
from bacp_hybrid.formats.tables.requisite_text.tokens import JOINS, Token

MAX_DEPTH = 12
TIMING_CUES = frozenset({"may", "must", "concurrent", "enrolment"})
_IDLE = TIMING_CUES | {"filler", "within", "student", "required", "none", "or-better"}
_IDLE |= {"one-of", "two-of", "both", "ahead"}
_BROADER = {"audience": "note", "ahead": "filler"}
_HARMLESS = frozenset({"note", "consent", "grade", "waiver"})
_COURSEWORK = frozenset(
    {"course", "credits", "earned", "term", "year", "background", "several", "vague", "all"}
)
_LEVELS = {"stop": "STOP", "semicolon": "SEMICOLON", "comma": "COMMA"}


@dataclass
class Mark:
    """A bracket or a join. `type` is its terminal in the grammar."""

    type: str
    word: Literal["and", "or"] | None = None
    is_symbol: bool = False


@dataclass
class Phrase:
    """Some tokens, and what the phrases around them say of them."""

    tokens: list[Token]
    text: str
    timing: Timing | None = None
    aside: Literal["note", "exclusion"] | None = None
    kinds: set[str] = field(init=False)
    type = "PHRASE"

    def __post_init__(self) -> None:
        self.kinds = {_BROADER.get(token.kind, token.kind) for token in self.tokens}
        if {"none", "named"} <= self.kinds:  # "no MATH 101"
            self.kinds.add("not")

    @property
    def courses(self) -> list[Course]:
        """The courses that it names, whether or not it requires them."""
        return [t.course._replace(timing=self.timing) for t in self.tokens if t.course]

    @property
    def is_idle(self) -> bool:
        """Whether it says nothing by itself, as "credit" in "credit or registration in"."""
        return self.kinds <= _IDLE | {"credits", "course"}


@dataclass
class Sense:
    """What a phrase requires, and whether it must also be shown."""

    courses: list[Course] = field(default_factory=list)
    standing: Standing | None = None
    shown_as: Cause | Literal["note"] | None = None


def phrases_of(text: str, tokens: list[Token]) -> list[Phrase | Mark]:
    """Phrases and marks, with each run of joins (", or") made one, and no join left dangling."""
    found: list[Phrase | Mark] = []
    run: list[Token] = []
    joins: list[Token] = []
    depth = 0
    for token in [*tokens, Token("end", len(text), len(text))]:
        is_word = token.kind not in JOINS and token.kind not in ("open", "close", "end")
        if run and not is_word:
            found.append(Phrase(run, text[run[0].start : run[-1].end]))
            run = []
        if token.kind in JOINS:
            joins.append(token)
            continue
        if token.kind == "end" or (token.kind == "close" and depth):
            for _ in range(depth if token.kind == "end" else 1):
                found.pop() if found[-1].type == "OPEN" else found.append(Mark("CLOSE"))
                while found and _is_join(found[-1]):
                    found.pop()
                depth -= 1
        elif token.kind != "close":
            if joins and found:
                _add_join(found, _join(text, joins))
            if is_word:
                run.append(token)
            else:
                found.append(Mark("OPEN"))
                depth += 1
        joins = []
    return found


def _is_join(item: Phrase | Mark) -> bool:
    return item.type not in ("PHRASE", "OPEN", "CLOSE")


def _add_join(found: list[Phrase | Mark], join: Mark) -> None:
    if found[-1].type != "OPEN":
        found.append(join)
    elif join.word and len(found) > 1 and found[-2].type in ("PHRASE", "CLOSE"):
        found.insert(-1, Mark("TIGHT", join.word))  # "A (or B)"


def _join(text: str, joins: list[Token]) -> Mark:
    kinds = {token.kind for token in joins}
    word: Literal["and", "or"] | None = "and" if "and" in kinds else None
    word = "or" if kinds & {"or", "slash"} else word
    level = next((level for kind, level in _LEVELS.items() if kind in kinds), None)
    level = level or ("TIGHT" if kinds == {"slash"} else "WORD")
    return Mark(level, word, not text[joins[-1].start].isalpha())


def sense_of(phrase: Phrase) -> Sense:
    """Whatever might bind a plan, and is not understood, is shown and is never a note."""
    kinds = phrase.kinds
    if phrase.aside:
        is_specific = kinds & {"named", "ambiguous", "study-year", "term", "year", "earned"}
        may_bind = is_specific or not kinds & {"student", *_HARMLESS}
        return Sense(shown_as="exclusion" if phrase.aside == "exclusion" and may_bind else "note")
    if "ambiguous" in kinds:
        return Sense(shown_as="ambiguous")
    if "named" in kinds:
        return _sense_of_courses(phrase)
    if "remark" in kinds and "study-year" not in kinds:
        return Sense(shown_as="note")
    is_capitalised = all(word[0].isupper() for word in phrase.text.split())
    is_capitalised &= phrase.tokens[-1].kind != "audience"
    if "word" in kinds and kinds <= {"word", "note", "grade", "waiver"} and is_capitalised:
        return Sense(shown_as="name")  # "Industrial Placement" may be a course
    if "waiver" in kinds and not kinds & {"study-year", "earned"}:
        return Sense(shown_as="note")
    if standing := _standing(phrase):
        if "ceiling" in kinds:
            return Sense(standing=standing, shown_as="words")
        return Sense(standing=standing, shown_as="note" if kinds & {"word", *_HARMLESS} else None)
    if phrase.is_idle and not kinds & {"course", "two-of"}:
        return Sense(shown_as="note" if "or-better" in kinds else None)
    if _is_note(phrase):
        return Sense(shown_as="note")
    if kinds & {"vague", "all", "study-year", *TIMING_CUES}:
        return Sense(shown_as="words")
    if kinds & {"course", "background"} or (kinds & _COURSEWORK and "within" in kinds):
        return Sense(shown_as="unnamed")
    return Sense(shown_as="name" if kinds <= {"word", "within", "filler"} else "words")


def _is_note(phrase: Phrase) -> bool:
    kinds = phrase.kinds
    if kinds & {"study-year", "earned", "may", "must", "concurrent"}:
        return False
    if next((t.kind for t in phrase.tokens if t.kind not in _IDLE), None) == "consent":
        return True
    is_audience = phrase.tokens[-1].kind == "student"
    is_harmless = is_audience or kinds & {"or-better", "enrolment", *_HARMLESS}
    return bool(is_harmless) and not kinds & _COURSEWORK


def _sense_of_courses(phrase: Phrase) -> Sense:
    kinds = [token.kind for token in phrase.tokens]
    courses = list(dict.fromkeys(phrase.courses))
    first = kinds.index("named")
    if "waiver" in kinds[:first]:
        return Sense(shown_as="note")  # "a placement equivalent to X"
    if [kind for kind in kinds[:first] if kind not in ("enrolment", "within")][-1:] == ["ahead"]:
        return Sense(shown_as="words")  # "to be taken before X"
    if kinds[:first].count("word") > 2 and "grade" not in kinds:
        return Sense(shown_as="words")  # a sentence about the course
    rest = phrase.kinds - _IDLE - {"named", "credits", "course"}
    if "consent" in rest:
        rest -= {"note"}
    if rest & {"grade", "consent"} or "or-better" in kinds:
        rest -= {"word"} if kinds.count("word") <= 2 else set()
    if rest == {"word"} and "word" not in kinds[:first] and is_title(phrase) and courses[1:] == []:
        return Sense(courses, shown_as="note")
    if rest == {"earned"} and len(kinds) == 2:  # "CRED140-CBC"
        return Sense(courses, Standing(credits=phrase.tokens[1 - first].number))
    # Words between two courses may be an "or" that we do not know.
    is_list = len(courses) == 1 or "named" not in kinds[first + kinds.count("named") :]
    is_clear = is_list and rest <= {"grade", "consent"}
    return Sense(
        courses,
        shown_as=("note" if rest or "or-better" in kinds else None) if is_clear else "words",
    )


def is_title(phrase: Phrase) -> bool:
    """Whether the unknown words are capitalised, and any course beside them is a code."""
    offset = phrase.tokens[0].start
    texts = [(t.kind, phrase.text[t.start - offset : t.end - offset]) for t in phrase.tokens]
    words = [text for kind, text in texts if kind == "word"]
    has_code = all(any(map(str.isdigit, text)) for kind, text in texts if kind == "named")
    return has_code and any(len(w) > 3 for w in words) and all(w[0].isupper() for w in words)


def _standing(phrase: Phrase) -> Standing | None:
    kinds = phrase.kinds - _IDLE
    numbers = [token.number for token in phrase.tokens if token.number]
    if kinds == {"earned"} or kinds == {"earned", "course"}:
        return Standing(credits=numbers[0]) if len(numbers) == 1 else None
    if kinds == {"all"}:
        return Standing(after_all=True)
    if "study-year" in kinds and not kinds & {"grade", *_COURSEWORK}:
        # "Junior standing in Dance" is a year; "Senior Design" is a title.
        is_status = "word" not in kinds or phrase.kinds & {"filler", "student", "note"}
        return Standing(year=min(numbers)) if is_status else None
    return None
