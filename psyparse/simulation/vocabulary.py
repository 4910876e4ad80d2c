"""The checks that the sentences are in the grammar's language, and of words that it knows."""

from collections.abc import Iterable

import pandas as pd

from psyparse.errors import warn
from psyparse.grammar.load import BUNDLED, GrammarSource, load_grammar
from psyparse.grammar.rules import Grammar
from psyparse.incremental.events import UNKNOWN_WORD
from psyparse.measures.language import other_language
from psyparse.measures.lexical import language_code
from psyparse.measures.link_grammar import GrammarRecord

# Ordinary English has under a tenth of unknown words, and under a hundredth of very rare ones.
_MOST_UNKNOWN = 0.25
_RARE = 2.0  # on the Zipf scale: once in ten million words
_FEWEST = 3


def wrong_language(sentences: Iterable[str], grammar: GrammarSource) -> str:
    """What to say if an English grammar is given another language; otherwise empty."""
    if not (found := other_language(sentences)) or not _is_english(grammar):
        return ""
    return (
        f"the sentences are in {found[1]}, and the grammar is English; simulating them needs a "
        f"--grammar for {found[1]}, and --language {found[0]}"
    )


def is_foreign(words: pd.DataFrame, grammar: GrammarSource) -> bool:
    """Whether `simulate` has said of a word table that its predictions mean nothing."""
    once = words.drop_duplicates(["item", "condition", "position"])
    sentences = once.groupby(["item", "condition"], sort=False)["word"].agg(" ".join)
    return bool(wrong_language(sentences, grammar))


def _is_english(grammar: GrammarSource) -> bool:
    if isinstance(grammar, str) and grammar in BUNDLED:
        return True
    if isinstance(opened := load_grammar(grammar), Grammar):
        return False
    own = GrammarRecord.of(opened)
    return any(own.has_rules_of(GrammarRecord.of(name)) for name in ("english", "english-1"))


def warn_of_unknown_words(
    words: pd.DataFrame, sentences: list[str], grammar: GrammarSource, language: str
) -> None:
    """Warn of another language, or if the grammar or the frequency list lacks many of the words."""
    if wrong := wrong_language(sentences, grammar):
        warn(f"the predictions mean nothing: {wrong}")
        return
    words = words.drop_duplicates(["item", "condition", "position"])
    words = words[[any(map(str.isalpha, word)) for word in words["word"]]]
    lacking = {"the grammar": words["status"] == UNKNOWN_WORD}
    if "log_frequency" in words:
        lacking["the list of word frequencies"] = words["log_frequency"] < _RARE
    for source, unknown in lacking.items():
        if unknown.sum() < _FEWEST or unknown.mean() <= _MOST_UNKNOWN:
            continue
        examples = ", ".join(map(repr, words["word"][unknown].unique()[:3]))
        code, name = other_language(sentences) or ("", "")
        cause = "look for misspellings and for marks that join words"
        if code and code != language_code(language):
            cause = f"they look {name}, which needs --language {code}"
        warn(
            f"{unknown.mean():.0%} of the words are unknown to {source} (such as {examples}), "
            f"so the predictions mean little; {cause}"
        )
        return
