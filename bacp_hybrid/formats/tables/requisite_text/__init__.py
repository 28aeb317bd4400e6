"""Prerequisites as catalogues write them: text → tokens → phrases → grammar → reading."""

from bacp_hybrid.formats.tables.requisite_text.reader import RequisiteReader
from bacp_hybrid.formats.tables.requisite_text.reading import (
    AllOf,
    AnyOf,
    Course,
    Lookup,
    Reading,
    Standing,
    Timing,
    Tree,
    Unclear,
)

__all__ = [
    "AllOf",
    "AnyOf",
    "Course",
    "Lookup",
    "Reading",
    "RequisiteReader",
    "Standing",
    "Timing",
    "Tree",
    "Unclear",
]
