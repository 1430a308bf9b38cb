"""Checking the name of a single file that a command is to write."""

from collections.abc import Iterable
from pathlib import Path

from mpc_ops.config.load import PathLike
from mpc_ops.storage.files import why_not_writable

TABLES = (".csv", ".csv.gz")
IMAGES = (".png", ".svg", ".pdf")


def target_problems(
    option: str, target: PathLike | None, endings: tuple[str, ...], inputs: Iterable[Path]
) -> list[str]:
    """Return why `target`, the value of `option`, cannot be written or would replace an input."""
    if target is None:
        return []
    path = Path(target)
    if not path.name.lower().endswith(endings) or path.is_dir():
        return [f"{option}: {path} is not a file name ending in {' or '.join(endings)}. Give one."]
    if path.exists() and any(other.exists() and path.samefile(other) for other in inputs):
        return [f"{option}: {path} is one of the inputs, and would be lost. Choose another name."]
    why = why_not_writable(path.parent)
    return [f"{option}: {why}. Choose another place."] if why else []
