"""The public data behind the bundled links: how to cite them, and which sentences they hold."""

import hashlib
import json
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

#: In `Link.sources`: the published effects of the SAP benchmark.
SAP_EFFECTS = "sap-effects"
SOURCES_FILE, SENTENCES_FILE = "links/sources.json", "links/sentences.json"


@dataclass(frozen=True)
class Source:
    """A data set, and the commit of the repository on GitHub that it was taken from."""

    cited: str
    holds: str
    repository: str
    commit: str

    @property
    def reference(self) -> str:
        return f"{self.cited}. {self.holds} [Data set]. {self.place}"

    @property
    def place(self) -> str:
        return f"https://github.com/{self.repository}, commit {self.commit}"


def source_name(study: str) -> str:
    """A study's name in `Link.sources`. Two measures of the same readers are one source."""
    return SAP_EFFECTS if study == "sap" else re.sub(r" \([\w-]+\)$", "", study)


@cache
def _stored(file: str) -> dict:
    return json.loads((Path(__file__).parent / file).read_text("utf-8"))


def known_sources(names: Iterable[str]) -> dict[str, Source]:
    """Those of some studies that the bundled links were fitted on, each once."""
    known = _stored(SOURCES_FILE)
    return {name: Source(**known[name]) for name in map(source_name, names) if name in known}


def citations(names: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(source.cited for source in known_sources(names).values()))


def fingerprint(sentence: str) -> str:
    """A short code for a sentence's letters, which case, punctuation and spaces do not change."""
    letters = re.sub(r"%2c|[\W_]", "", sentence.casefold())
    return hashlib.sha256(letters.encode()).hexdigest()[:10]


def sources_with(sentences: Iterable[str], names: Iterable[str]) -> list[str]:
    """Which of these sources hold some of the sentences: a quarter of them, or four."""
    own, seen = set(map(fingerprint, sentences)), _stored(SENTENCES_FILE)
    shared = {x: len(own & set(seen.get(x, "").split())) for x in known_sources(names)}
    return [name for name, count in shared.items() if count and count >= min(len(own) / 4, 4)]
