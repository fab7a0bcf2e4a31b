"""Names of files, as users give them."""

import os

File = str | os.PathLike[str]


def expanded(path: File) -> str:
    """The name with a leading ``~`` expanded, as a shell does."""
    return os.path.expanduser(os.fspath(path))
