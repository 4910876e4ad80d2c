"""A researcher's own figures for a word's categories and a verb's frames."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from psyparse.errors import InputError
from psyparse.grammar.refined.frames import ACTIVE_FRAME, split_frame
from psyparse.grammar.refined.model import RefinedGrammar

#: The frames that a user names, and the grammar's own that each stands for.
USER_FRAMES = {
    "none": ("none", "pp"),
    "object": ("obj",),
    "two-objects": ("obj+obj",),
    "clause": ("clause", "bare"),
    "object-clause": ("obj+clause",),
    "question": ("wh",),
    "quotation": ("quote",),
    "infinitive": ("inf",),
    "gerund": ("ing",),
    "object-infinitive": ("obj+inf",),
    "small-clause": ("small", "name", "obj+verb"),
    "predicate": ("pred",),
}
_GROUP = {frame: name for name, frames in USER_FRAMES.items() for frame in frames}

_MOST_GAIN = 30

Shares = Mapping[str, float]
_Entries = dict[str, float]


def overridden(
    grammar: RefinedGrammar, categories: Mapping[str, Shares], frames: Mapping[str, Shares]
) -> RefinedGrammar:
    """The grammar with these shares of each word's categories and each verb's frames.

    What the given shares leave of 1 goes to the others, in their old proportions. Frames hold for
    every form of the verb, and its passives follow its frames with an object.
    """
    lexicon, names = grammar.lexicon, [str(symbol) for symbol in grammar.symbols]
    totals = np.bincount(lexicon.tags, lexicon.masses, len(names))
    usual = {name: float(total) for name, total in zip(names, totals, strict=True) if total}
    changed: dict[str, _Entries] = {}

    def current(word: str) -> _Entries:
        own = lexicon.entries(word)
        masses = lexicon.masses[own] * (
            1 if word in lexicon.index else lexicon.rarest / lexicon.masses[own].sum()
        )
        stored = {names[t]: float(m) for t, m in zip(lexicon.tags[own], masses, strict=True)}
        return {tag: mass for tag, mass in changed.get(word, stored).items() if mass}

    labels = sorted({name.split(" ")[0] for name in usual})
    for word, shares in categories.items():
        if unknown := sorted(set(shares) - set(labels)):
            raise InputError(
                f"{word}: no category {unknown[0]}; the grammar has {' '.join(labels)}"
            )
        changed[word] = _reshared(current(word), shares, lambda tag: tag.split(" ")[0], usual)
    for verb, shares in frames.items():
        if unknown := sorted(set(shares) - set(USER_FRAMES)):
            raise InputError(f"{verb}: no frame {unknown[0]}; choose from {', '.join(USER_FRAMES)}")
        forms = {form: current(form) for form in sorted(_forms(verb))}
        if not any(form in lexicon.index or form in changed for form in forms):
            raise InputError(
                f"the grammar lacks {verb}; check its spelling, or give its category too"
            )
        if not any(split_frame(tag)[1] for entries in forms.values() for tag in entries):
            raise InputError(
                f"{verb} is no verb with frames in this grammar; give its category too"
            )
        changed |= _reframed(forms, shares, usual)
    numbered = {
        word: {names.index(tag): mass for tag, mass in tags.items() if mass}
        for word, tags in changed.items()
    }
    return replace(grammar, lexicon=lexicon.with_words(numbered))


def _forms(verb: str) -> set[str]:
    from lemminflect import getAllInflections, getAllInflectionsOOV, getAllLemmas

    lemmas = getAllLemmas(verb, "VERB").get("VERB", (verb,))
    lemma = verb if verb in lemmas else lemmas[0]
    table = getAllInflections(lemma, "VERB") or getAllInflectionsOOV(lemma, "VERB")
    return {verb, *(form for forms in table.values() for form in forms)}


def _reshared(
    entries: _Entries, shares: Shares, group: Callable[[str], str], usual: _Entries
) -> _Entries:
    """Give groups of tags these shares of a word's mass. A new group is filled as is usual."""
    total, had = sum(entries.values()), {group(tag) for tag in entries}
    entries = entries | {tag: m for tag, m in usual.items() if group(tag) in set(shares) - had}
    masses: defaultdict[str | None, float] = defaultdict(float)
    for tag, mass in entries.items():
        masses[group(tag) if group(tag) in shares else None] += mass
    wanted: dict[str | None, float] = {None: max(0.0, 1 - sum(shares.values())), **shares}  # type: ignore[dict-item]
    scale = sum(wanted[name] for name in masses)
    if not scale:
        raise InputError(f"the shares of {', '.join(shares)} leave a word with no use at all")
    keys = {tag: group(tag) if group(tag) in shares else None for tag in entries}
    return {tag: total * wanted[k] / scale * entries[tag] / masses[k] for tag, k in keys.items()}


def _reframed(forms: dict[str, _Entries], shares: Shares, usual: _Entries) -> dict[str, _Entries]:
    def group(tag: str) -> str:
        return _GROUP.get(split_frame(tag)[1], "")

    before: Counter[str] = Counter()
    after: Counter[str] = Counter()
    result: dict[str, _Entries] = {form: dict(entries) for form, entries in forms.items()}
    for form, entries in forms.items():
        active = {split_frame(tag)[0] for tag in entries if split_frame(tag)[1]} - {"VBN pass"}
        for use in active:
            own = {t: m for t, m in entries.items() if split_frame(t)[0] == use and t != use}
            alike = {t: m for t, m in usual.items() if split_frame(t)[0] == use}
            result[form] |= (new := _reshared(own, shares, group, alike))
            for counter, tags in ((before, own), (after, new)):
                for tag, mass in tags.items():
                    counter[group(tag)] += mass  # type: ignore[assignment]
    for entries in result.values():
        for tag in entries:
            use, frame = split_frame(tag)
            source = _GROUP.get(ACTIVE_FRAME.get(frame, ""), "")
            if use == "VBN pass" and before[source]:
                entries[tag] *= min(after[source] / before[source], _MOST_GAIN)
    return result
