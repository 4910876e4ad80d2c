"""The data frame in R's .rds and .RData files."""

import warnings
from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd

from psyparse.errors import InputError

_WORKSPACES = (b"RDX2\nX\n", b"RDX3\nX\n", b"RDA2\nA\n", b"RDA3\nA\n")
_OBJECTS = (b"X\n\0\0", b"A\n2\n", b"A\n3\n")


def is_r_file(content: bytes) -> bool:
    """Whether `content`, once unpacked, is what saveRDS() or save() wrote."""
    return content.startswith((*_WORKSPACES, *_OBJECTS))


def read_frame(content: bytes, place: str, name: str = "") -> pd.DataFrame:
    """The one data frame in the file, or the one in a workspace that has this `name`."""
    import rdata

    workspace = content.startswith(_WORKSPACES)
    spend = _allowance(len(content), place)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # rdata warns of each R class that it does not know
            parsed = _parse(content[5:] if workspace else content, spend)
            objects = dict(_pairs(parsed.object)) if workspace else {"": parsed.object}
            frames = {key: value for key, value in objects.items() if _is_frame(value)}
            chosen = _choose(frames, name, place)
            rows = dict(_pairs(chosen.attributes))["row.names"].value
            if len(rows) == 2 and getattr(rows, "mask", [False])[0]:  # R's short form of 1:n
                spend(abs(int(rows[1])))
            _flatten_matrices(chosen)
            frame = rdata.conversion.convert(chosen, default_encoding="utf-8")
    except InputError:
        raise
    except Exception as error:  # rdata has no error class of its own
        raise InputError(f"{place}: not a readable R data file ({type(error).__name__})") from None
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{place}: the file holds no plain data frame")
    return frame.reset_index(drop=True)


def _flatten_matrices(frame: Any) -> None:
    """A column that is a matrix of one column, as scale() leaves it, becomes a plain one."""
    for column in frame.value:
        size = dict(_pairs(column.attributes)).get("dim")
        if size is not None and list(size.value[1:]) == [1]:
            column.attributes = None


def _allowance(size: int, place: str) -> Callable[[float], None]:
    """R stores 1:n in a few bytes, so a tiny file can ask for any amount of memory.

    A real table also has columns that are written out, at four bytes a row or more.
    """
    left = 200_000.0 + size

    def spend(count: float) -> None:
        nonlocal left
        left -= abs(count)
        if not left >= 0:
            raise InputError(f"{place}: claims {count:,.0f} values, far more than it can hold")

    return spend


def _parse(content: bytes, spend: Callable[[float], None]) -> Any:
    from rdata.parser import DEFAULT_ALTREP_MAP
    from rdata.parser._ascii import ParserASCII
    from rdata.parser._xdr import ParserXDR

    def counted(expand: Callable[[Any], Any]) -> Callable[[Any], Any]:
        def checked(state: Any) -> Any:
            spend(state.value[0])
            return expand(state)

        return checked

    base: Any = ParserXDR if content.startswith(b"X") else ParserASCII

    class Parser(base):
        def _parse_bytecode(self, references: Any, repeated: Any = None) -> Any:
            if repeated is None:  # a function's compiled code opens with the size of a table
                spend(size := self.parse_int())
                repeated = [None] * size
            return super()._parse_bytecode(references, repeated)

    expanders = {
        name: counted(expand) if name.startswith(b"compact") else expand
        for name, expand in DEFAULT_ALTREP_MAP.items()
    }
    data = memoryview(content)[2:]
    return Parser(data, expand_altrep=True, altrep_constructor_dict=expanders).parse_all()


def _pairs(node: Any) -> Iterator[tuple[str, Any]]:
    """The names and values of one of R's linked lists."""
    while node is not None and node.tag is not None:
        symbol = node.tag.referenced_object or node.tag
        yield symbol.value.value.decode("utf-8", "replace"), node.value[0]
        node = node.value[1]


def _is_frame(value: Any) -> bool:
    classes = dict(_pairs(value.attributes)).get("class")
    return classes is not None and any(each.value == b"data.frame" for each in classes.value)


def _choose(frames: dict[str, Any], name: str, place: str) -> Any:
    if not frames:
        raise InputError(f"{place}: the file holds no data frame")
    if name in frames or (len(frames) == 1 and not name):
        return frames[name or next(iter(frames))]
    file = place.removesuffix(f":{name}")
    raise InputError(
        f"{file}: the data frames are {', '.join(list(frames)[:20])}; "
        f"choose one as in {file}:{next(iter(frames))}"
    )
