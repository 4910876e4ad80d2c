"""Reading treebanks in Penn brackets, as they come."""

import os
import re
import warnings
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

from psyparse.errors import InputError, PsyparseWarning
from psyparse.files import read_text
from psyparse.grammar.tree import Tree

ROOT = "ROOT"
MAX_DEPTH = 300
SUFFIXES = (".mrg", ".ptb", ".tree", ".trees", ".penn", ".parse", ".psd", ".tb")

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

_PIECE = re.compile(r"[()]|[^\s()]+")
# Comment lines, the Penn Treebank's copyright banner and SGML markup, all between trees.
_ASIDE = re.compile(r"#|\*x\*|;;|%|//|<[^\n]*>[ \t]*$", re.MULTILINE)
_NEW_TREE = re.compile(r"\(\s*\(|\((?:ROOT|TOP)\s")
_ROOT_LABELS = ("", ROOT, "TOP", "VROOT", "S1")
# Some corpora's codes, sentence numbers and unit marks, which are not words of the text.
_NOT_TEXT = ("CODE", "ID", "SU")
_ESCAPES = {
    "-LRB-": "(", "-RRB-": ")", "-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}",
    "\\/": "/", "\\*": "*",
}  # fmt: skip
_ESCAPE = re.compile("|".join(map(re.escape, _ESCAPES)))


def read_treebank(paths: Paths, *, raw: bool = False) -> list[Tree]:
    """Read every tree in some files or folders.

    Parameters
    ----------
    paths
        Files, or folders that are searched at any depth for ``.mrg``, ``.ptb``, ``.tree`` and
        the like (or, failing those, ``.txt``).
    raw
        Keep traces, function tags, indices and escapes such as ``-LRB-``.

    Returns
    -------
    list of Tree
        Each under a node ``ROOT``.
    """
    trees: list[Tree] = []
    files = treebank_files(paths)
    for path in files:
        found = [_rooted(tree) for tree in read_trees(read_text(path), str(path))]
        trees += found if raw else filter(None, map(clean, found))
    if not trees:
        raise InputError(f"{', '.join(map(str, files[:3]))}: no trees")
    return trees


def treebank_files(paths: Paths) -> list[Path]:
    """The files that `read_treebank` reads, in order."""
    files = []
    for path in [Path(paths)] if isinstance(paths, str | os.PathLike) else map(Path, paths):
        if not path.is_dir():
            files.append(path)
            continue
        inside = [f for f in sorted(path.rglob("*")) if f.is_file() and not f.name.startswith(".")]
        found = [file for file in inside if file.suffix.lower() in SUFFIXES] or [
            file
            for file in inside
            if file.suffix.lower() == ".txt" and file.stem.lower() not in ("readme", "license")
        ]
        if not found:
            raise InputError(f"{path}: no treebank files ({', '.join(SUFFIXES)}) in this folder")
        files += found
    if not files:
        raise InputError("no treebank was given")
    return files


def read_tree(text: str) -> Tree:
    """The one tree in `text`."""
    trees = read_trees(text, "tree")
    if len(trees) != 1:
        raise InputError(f"one tree is needed, and the text holds {len(trees)}")
    return trees[0] if trees[0].label else _rooted(trees[0])


def read_trees(text: str, place: str) -> list[Tree]:
    """The trees in `text`, just as written; `place` names it in messages."""

    def where(offset: int) -> str:
        line = text.count("\n", 0, offset) + 1
        return f"{place}, line {line}"

    unclosed = "the tree that begins here lacks a closing bracket"
    trees: list[Tree] = []
    surplus: dict[int, int] = {}  # a tree's index -> where a bracket too many follows it
    labels: list[str] = []
    children: list[list[Tree | str]] = []
    previous, began, skip_to = "", 0, 0
    for match in _PIECE.finditer(text):
        piece, at = match[0], match.start()
        if at < skip_to:
            continue
        if piece == "(":
            if not labels:
                began = at
            elif text[at - 1] == "\n" and _NEW_TREE.match(text, at):
                raise InputError(f"{where(began)}: {unclosed}")
            elif len(labels) == MAX_DEPTH:
                raise InputError(
                    f"{where(began)}: {unclosed}, or is deeper than the limit of {MAX_DEPTH} levels"
                )
            labels.append("")
            children.append([])
        elif not labels and piece == ")":
            surplus.setdefault(len(trees) - 1, at)
        elif not labels:
            if not _ASIDE.match(text, at):
                raise InputError(
                    f"{where(at)}: {piece[:40]!r} is outside any tree; Penn brackets are needed"
                )
            skip_to = text.find("\n", at) % (len(text) + 1)
        elif piece == ")":
            node = Tree(labels.pop(), tuple(children.pop()))
            if labels:
                children[-1] += [node] if node.label else node.children
            elif node.label or node.children:
                trees.append(node)
        elif previous == "(":
            labels[-1] = piece
        else:
            children[-1].append(piece)
        previous = piece
    if labels:
        raise InputError(f"{where(began)}: {unclosed}")
    # Published treebanks have the odd broken tree. More than that is a broken file.
    for at in surplus.values():
        fault = f"{where(at)}: a closing bracket too many"
        if len(surplus) > len(trees) / 20:
            raise InputError(fault)
        warnings.warn(f"{fault}; that tree is left out", PsyparseWarning, stacklevel=3)
    return [tree for index, tree in enumerate(trees) if index not in surplus]


def _rooted(tree: Tree) -> Tree:
    return Tree(ROOT, tree.children if tree.label in _ROOT_LABELS else (tree,))


@lru_cache(maxsize=4096)
def category(label: str) -> str:
    """A label without function tags and indices: ``NP-SBJ-1`` and ``NP=2`` give ``NP``."""
    return label if label.startswith("-") else re.split(r"(?<=.)[-=|]", label, maxsplit=1)[0]


def clean(tree: Tree) -> Tree | None:
    """The tree without traces, function tags and escapes; None if it has no words.

    A phrase that held only traces goes too, and one left over a phrase of its own category
    merges with it.
    """

    def tidy(node: Tree, values: list[Tree | str | None]) -> Tree | None:
        kept = tuple(
            _ESCAPE.sub(lambda found: _ESCAPES[found[0]], v) if isinstance(v, str) else v
            for v in values
            if v is not None
        )
        if not kept or node.label == "-NONE-" or (node.label in _NOT_TEXT and node.is_preterminal):
            return None
        label = category(node.label)
        only = kept[0]
        if len(kept) == 1 < len(values) and isinstance(only, Tree) and only.label == label:
            return only
        return Tree(label, kept)

    return tree.fold(tidy)
