"""The words that a language model expects next, after each token of a sentence."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import torch

from psyparse.neural.loading import Network, open_network
from psyparse.neural.packing import Pieces, packs
from psyparse.neural.running import logits_at, marks_spaces, pack_limit, word_starts
from psyparse.neural.states import spaced

#: How many of the likeliest words are given.
_LISTED = 128
#: The most pieces of a context that are read, and the most that are run at once.
_CONTEXT, _PACK = 256, 384

Expected = tuple[list[str], np.ndarray]


class NextWords:
    """A model's likeliest next words. It may read ahead, but tells nothing early."""

    def __init__(self, name: str, texts: Sequence[tuple[str, Sequence[str]]] = ()) -> None:
        self._network = open_network(name)
        self._ready = self._read(
            [(context, *tokens[:n]) for context, tokens in texts for n in range(len(tokens), 0, -1)]
        )

    def after(self, context: str, tokens: Sequence[str]) -> Expected:
        """The likeliest words after a context and a sentence's first tokens, with their chances."""
        key = (context, *tokens)
        return self._ready.get(key) or self._read([key])[key]

    @torch.inference_mode()
    def _read(self, beginnings: Sequence[tuple[str, ...]]) -> dict[tuple[str, ...], Expected]:
        """Each beginning is a context and then tokens. One is run with the longer one before it."""
        network, found = self._network, {}
        wanted: dict[Pieces, list[tuple[tuple[str, ...], int]]] = defaultdict(list)
        longer: Pieces = ()
        for key in dict.fromkeys(beginnings):
            pieces = _pieces(network, key[0], key[1:])
            longer = longer if longer[: len(pieces)] == pieces else pieces
            wanted[longer].append((key, len(pieces) - 1))
        for pack in packs(wanted, _PACK, pack_limit(network)):
            asked = [
                (key, own[at]) for text, own in pack.places.items() for key, at in wanted[text]
            ]
            kept, rows = torch.tensor([place for _, place in asked]).unique(return_inverse=True)
            every = logits_at(network, pack, kept).softmax(dim=1)
            chances, numbers = every.topk(min(_LISTED, every.shape[1]), dim=1)
            for (key, _), row in zip(asked, rows.tolist(), strict=True):
                words = [_word(network, number) for number in numbers[row].tolist()]
                found[key] = words, chances[row].double().numpy()
        return found


def _pieces(network: Network, context: str, tokens: Sequence[str]) -> Pieces:
    context = " ".join(context.split())
    text = context + "".join(spaced(tokens, first=not context))
    pieces = _encoded(network, text)
    skipped = max(len(_encoded(network, context)) - min(_CONTEXT, network.window // 2), 0)
    room = network.window - len(network.opening)
    return (*network.opening, *pieces[skipped:][-room:])


@lru_cache(maxsize=64)
def _encoded(network: Network, text: str) -> list[int]:
    options = {"add_special_tokens": False, "split_special_tokens": True, "verbose": False}
    return network.tokenizer(text, **options)["input_ids"]


@lru_cache(maxsize=1 << 16)
def _word(network: Network, number: int) -> str:
    """The word or mark that a piece spells; empty if it only goes on with the word before."""
    starts = word_starts(network)
    if number >= len(starts):
        return ""
    text = network.tokenizer.decode([number], skip_special_tokens=True).strip()
    return text if starts[number] or not text[:1].isalnum() or not marks_spaces(network) else ""
