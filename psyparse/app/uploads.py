"""The files that a page has sent, under their own names, in a folder that goes when it closes."""

import re
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from psyparse.errors import InputError

MAX_MB = 200
MAX_BYTES = MAX_MB * 2**20
TOO_LARGE = f"the files are larger than the limit of {MAX_MB} MB; the command line takes more"
_LONGEST_NAME = 200


class Uploads:
    """One page's files. `root` is the workbench's private folder, where Shiny receives them."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._folders: list[Path] = []
        self._texts: dict[tuple[str, str], Path] = {}

    def take(self, received: Sequence[Mapping[str, Any]]) -> tuple[Path, ...]:
        """Move the files of one upload to their own names, which readers and reports use."""
        sources = [self._received(each) for each in received]
        names = [_plain_name(each["name"]) for each in received]
        try:
            if sum(source.stat().st_size for source in sources) > MAX_BYTES:
                raise InputError(TOO_LARGE)
            if len({name.casefold() for name in names}) < len(names):
                raise InputError("two of the files have the same name; rename one")
            folder = self._folder()
            return tuple(x.rename(folder / name) for x, name in zip(sources, names, strict=True))
        finally:
            for source in sources:
                source.unlink(missing_ok=True)

    def of_text(self, name: str, text: str) -> Path:
        """A file that holds typed text. The same text always gives the same file."""
        if (name, text) not in self._texts:
            self._texts[name, text] = self._folder() / name
            self._texts[name, text].write_bytes(text.encode(errors="replace"))
        return self._texts[name, text]

    def copy(self, path: Path) -> Path:
        return Path(shutil.copy(path, self._folder()))

    def delete(self) -> None:
        for folder in self._folders:
            shutil.rmtree(folder, ignore_errors=True)

    def _folder(self) -> Path:
        self._folders.append(Path(tempfile.mkdtemp(prefix="files-", dir=self._root)))
        return self._folders[-1]

    def _received(self, upload: Mapping[str, Any]) -> Path:
        """A page can send any path as the value of a field, so only Shiny's own are believed."""
        path = Path(upload["datapath"]).resolve()
        if not (path.is_relative_to(self._root) and path.is_file()):
            raise InputError("the file did not arrive; choose it again")
        return path


def _plain_name(name: str) -> str:
    """A name that stays in its folder on every system, and keeps its ending."""
    plain = re.sub(r'[\0-\x1f\x7f/\\:*?"<>|]', "_", name).rstrip(". ") or "upload"
    return plain.encode(errors="replace")[-_LONGEST_NAME:].decode(errors="ignore")


def without_folders(message: str, root: Path) -> str:
    """A message with files under their names alone, as a command in their folder would give it."""
    return re.sub(re.escape(str(root)) + r"[/\\][\w-]+[/\\]", "", message)
