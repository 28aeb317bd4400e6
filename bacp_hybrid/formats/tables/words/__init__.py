"""The words of course tables, a TOML file per language. en.toml explains the sections."""

from bacp_hybrid.formats.tables.words.folding import fold, key_of
from bacp_hybrid.formats.tables.words.vocabulary import (
    LANGUAGES,
    Cue,
    Kind,
    Meaning,
    Role,
    Season,
    Vocabulary,
    languages_of,
    vocabulary,
)

__all__ = [
    "LANGUAGES",
    "Cue",
    "Kind",
    "Meaning",
    "Role",
    "Season",
    "Vocabulary",
    "fold",
    "key_of",
    "languages_of",
    "vocabulary",
]
