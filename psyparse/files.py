"""The one way in for every file that users save or type, and the one way out."""

import codecs
import errno
import os
import re
import shutil
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

from psyparse.errors import InputError, warn

MAX_FILE_BYTES = 500 * 2**20

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = {"cp1252": "Windows-1252", "mac_roman": "Mac Roman"}
# What western text never holds, and text read in the wrong code page soon does.
_GARBLED = re.compile(
    r"[a-z][À-ÞŒŠŸŽ]"  # a capital inside a word
    r"|[^\W\d_][^\w\s\x00-\x7f‘’“”–—…\xad´·«»][^\W\d_]"  # a symbol inside a word
    r"|[A-Za-z][¹³¼½¾ˆ][a-z]"
    r"|[^\x00-\x7f\xa0]{4}"  # another alphabet
    r"|[ÂÃ][^\x00-\x7f]|â€"  # UTF-8 in part of the file
)
_SAMPLE_BYTES = 2**16


class NotTextError(InputError):
    """A file that is binary, where text is needed."""


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """A file's content; `InputError` if it is absent, unreadable or over the size limit."""
    too_large = InputError(f"{path}: larger than the limit of {MAX_FILE_BYTES // 2**20} MB a file")
    try:
        if os.path.isdir(path):
            raise InputError(f"{path}: this is a folder, and a file is needed")
        if os.path.getsize(path) > MAX_FILE_BYTES:
            raise too_large
        # A pipe has no size to check beforehand, so it is counted as it comes.
        with open(path, "rb") as file:
            blocks = [file.read(os.path.getsize(path))]
            size = len(blocks[0])
            while block := file.read(2**22):
                blocks.append(block)
                size += len(block)
                if size > MAX_FILE_BYTES:
                    raise too_large
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
    return b"".join(blocks)


def read_text(path: str | os.PathLike[str], encoding: str | None = None) -> str:
    """Read a text file however it was saved.

    Parameters
    ----------
    path
        A file of at most 500 MB.
    encoding
        Needed only for a code page that is not western. A byte-order mark overrides it.

    Returns
    -------
    str
        The text without a mark, in Unicode's composed form, with every line ending in ``\\n``.
    """
    return decode(read_bytes(path), str(path), encoding)


def decode(content: bytes, place: str, encoding: str | None = None) -> str:
    """The text in `content`, as `read_text` gives it; `place` names it in messages."""
    return decoded(content, place, encoding)[0]


def decoded(content: bytes, place: str, encoding: str | None = None) -> tuple[str, str]:
    """The same, and the encoding that it was in."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(content)
    if known is None and b"\0" in content:
        raise NotTextError(f"{place}: not a text file")
    try:
        text = content.decode(known or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}; try utf-8, cp1252 or cp1251") from None
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(known or "utf-8", "replace").count("\n") + 1
        if known:
            raise InputError(f"{place}, line {line}: not valid {known} text") from None
        text, known = _decode_code_page(content, f"{place}, line {line}", error.start)
    if "\0" in text:
        raise NotTextError(f"{place}: not a text file")
    # Files joined end to end keep their marks; DOS tools end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text), known or "utf-8"


def _unmarked_utf16(content: bytes) -> str | None:
    sample = content[:_SAMPLE_BYTES]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 8 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_code_page(content: bytes, place: str, first_doubt: int) -> tuple[str, str]:
    """No file names its code page, so a reading is taken only if it looks right, and aloud."""
    for codec, name in _CODE_PAGES.items():
        text = content.decode(codec, "replace")
        if "\ufffd" not in text and not _GARBLED.search(text) and "√" not in text:
            before = re.split(r"[\s,;]", text[max(0, first_doubt - 20) : first_doubt])[-1]
            after = re.split(r"[\s,;]", text[first_doubt : first_doubt + 20])[0]
            warn(
                f"{place}: not UTF-8, so read as {name}, which gives {before + after!r}; "
                "if that is wrong, save the file as UTF-8"
            )
            return text, codec
    from charset_normalizer import from_bytes

    guess = from_bytes(content[first_doubt : first_doubt + _SAMPLE_BYTES]).best()
    hint = f" (perhaps {guess.encoding})" if guess else ""
    raise InputError(
        f"{place}: not UTF-8, and the encoding cannot be told for certain{hint}; "
        "save the file as UTF-8, or name its encoding"
    )


def refuse_overwriting(path: str | os.PathLike[str], inputs: Iterable[object]) -> None:
    """Raise `InputError` if `path` is one of `inputs` under any name. Non-paths are ignored."""
    if not os.path.isfile(path):
        return
    if isinstance(inputs, str | os.PathLike):
        inputs = [inputs]
    for source in inputs:
        if isinstance(source, list | tuple):
            refuse_overwriting(path, source)
        elif not isinstance(source, str | os.PathLike) or not os.path.exists(source):
            continue
        elif os.path.samefile(path, source):
            raise InputError(f"{path}: this is an input, and is never overwritten; choose another")


def write_atomic(
    path: str | os.PathLike[str],
    content: str | bytes | Iterable[bytes],
    inputs: Iterable[object] = (),
) -> None:
    """Write a file whole or not at all, making its folder if need be. Text is written as UTF-8.

    An interruption or a full disk leaves an earlier file of that name as it was. `path` may not
    be one of `inputs`.
    """
    refuse_overwriting(path, inputs)
    content = content.encode() if isinstance(content, str) else content
    data = [content] if isinstance(content, bytes) else content
    if os.path.isdir(path):
        raise InputError(f"{path}: this is a folder, and a file name is needed")
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            # A pipe or a device is written to, never replaced.
            with open(path, "wb") as file:
                file.writelines(data)
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


def _replace(target: Path, data: Iterable[bytes]) -> None:
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "the file is read-only")
    if target.parent.is_file():
        raise NotADirectoryError(errno.ENOTDIR, f"{target.parent.name} is a file, not a folder")
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = target.with_name(_scratch_name())
    try:
        with open(scratch, "xb") as file:
            file.writelines(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        os.replace(scratch, target)
    finally:
        scratch.unlink(missing_ok=True)


def _scratch_name() -> str:
    return f".psyparse-{uuid4().hex[:12]}"


@contextmanager
def output_folder(path: str | os.PathLike[str], inputs: Iterable[object] = ()) -> Iterator[Path]:
    """Yield a scratch folder whose files move into `path` only if the block succeeds.

    Other files in `path` stay. If any new file would replace one of `inputs`, none is moved.
    """
    folder = Path(path)
    inputs = [inputs] if isinstance(inputs, str | os.PathLike) else list(inputs)
    # The nearest folder that exists is on the same disk, so that moving needs no space.
    home = next(parent for parent in (folder, *folder.absolute().parents) if parent.exists())
    if not home.is_dir():
        raise InputError(f"{home}: this is a file, and a folder is needed")
    scratch = home / _scratch_name()
    try:
        scratch.mkdir()
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None
    try:
        yield scratch
        moves = {
            file: folder / file.relative_to(scratch)
            for file in sorted(scratch.rglob("*"))
            if file.is_file()
        }
        for target in moves.values():
            refuse_overwriting(target, inputs)
            if target.is_dir():
                raise InputError(f"{target}: a folder is in the way of this file")
        for parent in {folder, *(target.parent for target in moves.values())}:
            parent.mkdir(parents=True, exist_ok=True)
        try:
            _move_all(moves)
        except KeyboardInterrupt:
            _move_all(moves)  # Finish, rather than leave half of one run beside half of another.
            raise
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    except InputError as error:
        error.args = (str(error).replace(str(scratch), str(folder)),)
        raise
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _move_all(moves: dict[Path, Path]) -> None:
    for file, target in moves.items():
        if file.exists():
            os.replace(file, target)


def shipped_folder(name: str) -> Path:
    """A folder that a wheel has inside the package, and a checkout beside it."""
    package = Path(__file__).resolve().parent
    return package / name if (package / name).is_dir() else package.parent / name


def files_in(paths: Iterable[str | os.PathLike[str]]) -> list[Path]:
    """The files named, each once, with a folder standing for the visible files directly in it."""
    found: dict[str, Path] = {}
    for path in map(Path, paths):
        inside = sorted(path.iterdir()) if path.is_dir() else None
        visible = [x for x in inside or () if x.is_file() and not x.name.startswith((".", "~$"))]
        for file in [path] if inside is None else visible:
            found.setdefault(os.path.realpath(file), file)
    return list(found.values())
