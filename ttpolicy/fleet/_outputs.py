"""Write a plan and the files that go with it, all of them or none."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import combinations
from pathlib import Path

from .._base.errors import InputError
from .._base.files import replacing
from .._sheets import check_output

_PICTURES = (".png", ".svg", ".pdf")


def check_outputs(register: Path, paths: dict[str, Path]) -> None:
    """Refuse, before any work is done, the names that will not do. They are given by flag."""
    for flag, path in paths.items():
        if flag != "--plot":
            check_output(register, path)
        elif path.suffix.lower() not in _PICTURES:
            raise InputError(f"--plot is {path}, but its name must end in .png, .svg or .pdf.")
    for (one, path), (other, same) in combinations({"the input": register, **paths}.items(), 2):
        if os.path.normcase(os.path.realpath(path)) == os.path.normcase(os.path.realpath(same)):
            raise InputError(f"{other} is {same}, but so is {one}. Give it another name.")


@contextmanager
def replacing_all(paths: dict[str, Path]) -> Iterator[dict[str, Path]]:
    """Scratch files that take the places of `paths` if the block ends without an error.

    One may fail to take its place, as when a spreadsheet has the old file open. Those that already
    have are then undone. The first goes last and is never held in memory, so it may be large.
    """
    scratch: dict[str, Path] = {}
    before: dict[Path, bytes | None] = {}
    try:
        with ExitStack() as stack:
            scratch = {flag: stack.enter_context(replacing(path)) for flag, path in paths.items()}
            yield scratch
            for path in map(Path, map(os.path.realpath, list(paths.values())[1:])):
                before[path] = path.read_bytes() if path.exists() else None
    except BaseException as error:
        for path, content in before.items():
            with suppress(OSError):
                if content is None:
                    path.unlink()
                elif path.read_bytes() != content:
                    path.write_bytes(content)
        if isinstance(error, InputError):
            for flag, path in scratch.items():
                error.args = (str(error).replace(str(path), str(paths[flag])),)
        raise
