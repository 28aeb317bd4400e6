"""From an instance to a file, in the format of its extension."""

from collections.abc import Callable
from pathlib import Path

from bacp_hybrid.domain.errors import Fault, InputError
from bacp_hybrid.formats.benchmarks.minizinc_writer import dzn_text, mzn_text
from bacp_hybrid.formats.benchmarks.opl import opl_text
from bacp_hybrid.formats.benchmarks.pycsp3 import pycsp3_text
from bacp_hybrid.formats.benchmarks.udine import gbac_text
from bacp_hybrid.formats.common.losses import notes_on_losses
from bacp_hybrid.formats.common.output import write_atomically
from bacp_hybrid.formats.common.text import PathLike
from bacp_hybrid.formats.linear.model import linear_model
from bacp_hybrid.formats.linear.text import lp_text, mps_text
from bacp_hybrid.formats.reading import TABLE_SUFFIXES
from bacp_hybrid.formats.toml.writer import toml_text
from bacp_hybrid.problem.instance import Instance

_WRITERS: dict[str, Callable[[Instance], str]] = {
    ".toml": toml_text,
    ".dat": opl_text,
    ".mzn": mzn_text,
    ".dzn": dzn_text,
    ".json": pycsp3_text,
    ".gbac": gbac_text,
}
_MODEL_WRITERS = {".lp": lp_text, ".mps": mps_text}
WRITABLE_SUFFIXES = (*_WRITERS, *TABLE_SUFFIXES, *_MODEL_WRITERS)


def write_instance(
    instance: Instance, path: PathLike, *, objective: str | None = None
) -> tuple[str, ...]:
    """Write the instance, or raise an `InputError` that names the rules which would be dropped.

    `objective` is for .lp and .mps. Returns notes on what else the format leaves out, such as
    course names.
    """
    suffix = Path(path).suffix.lower()
    if suffix in TABLE_SUFFIXES:
        from bacp_hybrid.formats.tables.writing.files import write_table

        return write_table(instance, path)
    if suffix in _MODEL_WRITERS:
        text = _MODEL_WRITERS[suffix](linear_model(instance, objective))
    elif suffix in _WRITERS:
        text = _WRITERS[suffix](instance)
    else:
        cause = f"cannot tell the format; an instance is written as {', '.join(WRITABLE_SUFFIXES)}"
        raise InputError(Fault(cause, str(path)))
    write_atomically(path, text)
    return notes_on_losses(instance, suffix)
