"""What a job is, what it gives back, and how it says which field is at fault."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from psyparse.errors import InputError


class FieldError(InputError):
    """Bad input, with the field beside which its message belongs."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(field, message)
        self.field, self.message = field, message


@contextmanager
def beside(field: str) -> Iterator[None]:
    """Blame a field for any bad input that no other field is blamed for."""
    try:
        yield
    except FieldError:
        raise
    except InputError as error:
        raise FieldError(field, str(error)) from None


@dataclass
class Answer:
    """`values` fill the view's template, and `files` are what it links to.

    The `commands` repeat the job, and so do the Python `statements`. `notes` are its warnings. With
    an `error`, only the `values` that were found before it are there.
    """

    values: dict[str, Any] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)
    commands: list[str] = field(default_factory=list)
    statements: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    error: FieldError | None = None

    def need(self, path: Path) -> None:
        """Offer a file that the commands read, and that the user may have only in the page."""
        self.files[name := f"inputs/{path.name}"] = path.read_bytes()
        self.values.setdefault("needed", []).append(name)


#: Takes what is being done, how much is done, and the total; or 0 if the total is not known.
Progress = Callable[[str, int, int], None]


class Job(Protocol):
    """Work for another process. Equal jobs give equal answers."""

    def run(self, answer: Answer, progress: Progress) -> None:
        """Fill in the answer."""
