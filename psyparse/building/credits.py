"""The recipes' sources with their versions and licences, as a built file records them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib import metadata

from psyparse.neural.request import GPT2_COMMIT


@dataclass(frozen=True)
class Source:
    """A public source. A `version` that is a function is looked up when a recipe runs."""

    name: str
    terms: str
    version: str | Callable[[], str]

    def __str__(self) -> str:
        version = self.version if isinstance(self.version, str) else self.version()
        return f"{self.name}; {self.terms}; {version}"


def _commit(repository: str, commit: str) -> str:
    """A folder of data does not say which commit it is, so this is a request and no finding."""
    return f"the recipe expects github.com/{repository} at commit {commit}"


def _installed(package: str) -> Callable[[], str]:
    return lambda: f"version {metadata.version(package)}"


GUM = Source(
    "GUM (Amir Zeldes and its annotators), training part",
    "annotations CC BY 4.0",
    _commit("amir-zeldes/gum", "72ce5ac14978a324c2fd18d49484e65292cbe316"),
)
EWT = Source(
    "Universal Dependencies English-EWT",
    "CC BY-SA 4.0",
    _commit("UniversalDependencies/UD_English-EWT", "15d613d8447b3478787d4c278730a1e48a945efb"),
)
CRAFT = Source(
    "CRAFT (University of Colorado)",
    "CC BY 3.0",
    _commit("UCDenver-ccp/CRAFT", "2abe82b8bb8089448b84937d5f61d8c218011322"),
)
MEGA_ACCEPTABILITY = Source(
    "MegaAcceptability (Aaron Steven White and Kyle Rawlins)",
    "CC BY-SA 4.0",
    _commit("MegaAttitude/megaattitude.github.io", "d4f8450b07a056f30a794b03be840259c5aba031"),
)
WORDFREQ = Source("wordfreq's English list (Robyn Speer)", "CC BY-SA 4.0", _installed("wordfreq"))
LEMMINFLECT = Source(
    "LemmInflect's inflection tables (Brad Jascob)", "MIT", _installed("lemminflect")
)
WORDNET = Source(
    "WordNet 3.0, Copyright 2006 by Princeton University",
    "the WordNet 3.0 licence",
    "the recipe expects version 3.0",
)
GPT2 = Source("GPT-2 (OpenAI)", "MIT", f"revision {GPT2_COMMIT}")


def about(product: str, sources: Iterable[Source]) -> str:
    """A product's licence and credits."""
    lines = "".join(f"- {source}\n" for source in sources)
    return f"{product} of psyparse. Licence: CC BY-SA 4.0. It is computed from:\n{lines}"
