"""A stimulus as the sentences that are parsed one at a time."""

from collections.abc import Iterator
from typing import NamedTuple

from psyparse.errors import InputError
from psyparse.grammar.tokens import sentence_spans, tokenize


class Sentence(NamedTuple):
    """One sentence of a stimulus."""

    words: list[str]
    #: How many of the stimulus's words come before it.
    offset: int
    #: The stimulus's own context, and then its earlier sentences.
    context: str


def sentences_of(text: str, context: str = "") -> Iterator[Sentence]:
    """Each sentence of a stimulus, with all that is read before it."""
    words = text.split()
    for start, stop in sentence_spans(words):
        before = " ".join([context, *words[:start]]).lstrip() if start else context
        yield Sentence(words[start:stop], start, before)


def refuse_long(text: str, most_tokens: int, most_sentences: int, place: str = "") -> None:
    """Refuse a stimulus with too many sentences, or with too many tokens in one of them."""
    if len(text) <= min(most_tokens, most_sentences):
        return
    words = text.split()
    spans = sentence_spans(words)
    if len(spans) > most_sentences:
        raise InputError(
            f"{place}the text has {len(spans):,} sentences, over the limit of {most_sentences:,}"
        )
    for number, (start, stop) in enumerate(spans, 1):
        own = words[start:stop]
        if len(own) > most_tokens or sum(map(len, tokenize(" ".join(own)))) > most_tokens:
            which = f"sentence {number}" if len(spans) > 1 else "the sentence"
            raise InputError(
                f"{place}{which} is over the limit: a sentence may have at most {most_tokens} "
                "tokens; if it is several, end each with a full stop"
            )
