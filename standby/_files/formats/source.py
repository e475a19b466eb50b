"""Open a path, standard input or a file object as a seekable stream of limited size."""

import contextlib
import os
import stat
import sys
import tempfile
from collections.abc import Iterator
from typing import IO, Any

from standby._errors import InputError
from standby._files.limits import check_size

Source = str | os.PathLike[str] | IO[str] | IO[bytes]

BLOCK_BYTES = 1 << 20


@contextlib.contextmanager
def opened(source: Source) -> Iterator[tuple[str, IO[bytes], bool]]:
    """Yield the source's name, its bytes, and whether those are UTF-8 made from text."""
    name = _name(source)
    try:
        with contextlib.ExitStack() as stack:
            stream: IO[Any]
            if isinstance(source, str) and source == "-":
                if sys.stdin is None:
                    raise InputError("Standard input is closed. Give the name of a file.")
                stream = getattr(sys.stdin, "buffer", sys.stdin)
            elif isinstance(source, str | os.PathLike):
                stream = stack.enter_context(open(source, "rb"))
                status = os.fstat(stream.fileno())
                if stat.S_ISREG(status.st_mode):
                    check_size(name, size=status.st_size)
                    yield name, stream, False
                    return
            else:
                stream = source
            copy = stack.enter_context(tempfile.SpooledTemporaryFile(32 * BLOCK_BYTES))
            yield name, copy, _copy(name, stream, copy)
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror or error}.") from None


def _name(source: Source) -> str:
    if isinstance(source, str | os.PathLike):
        name = os.fsdecode(source)
        if not name or "\n" in name or "\0" in name:
            raise InputError(
                f"{name[:40]!r} is not the name of a file. To read text, wrap it in io.StringIO."
            )
        return "standard input" if source == "-" else name
    if not hasattr(source, "read") or getattr(source, "closed", False):
        raise InputError(
            f"Cannot read this {type(source).__name__}. Give a path, '-', an open file, or a "
            "pandas or polars table. Arrays and data frame columns go straight to fit()."
        )
    label = getattr(source, "name", None)
    return label if isinstance(label, str) else "the input"


def _copy(name: str, stream: IO[Any], copy: IO[bytes]) -> bool:
    was_text = False
    try:
        while block := stream.read(BLOCK_BYTES):
            was_text = isinstance(block, str)
            copy.write(block.encode("utf-8", "replace") if was_text else block)
            check_size(name, size=copy.tell())
    except UnicodeError as error:
        raise InputError(
            f"Cannot decode {name}: {error}. Pass its path, or open it in binary mode."
        ) from None
    copy.seek(0)
    return was_text
