"""Referential support: a definite phrase takes the modifiers that it needs, and no others."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf, log2

from psyparse.chart.prefix import NO_FAVOUR, Favoured
from psyparse.grammar.load import AnyGrammar
from psyparse.grammar.refined.facts import OBJECT
from psyparse.grammar.refined.model import RefinedGrammar
from psyparse.incremental.candidates import Candidate
from psyparse.incremental.definites import Definite, Phrases
from psyparse.incremental.mentions import PREPOSITIONS, is_verb_form, singular
from psyparse.incremental.options import Option
from psyparse.incremental.referents import Discourse, Fit

#: The most bits by which a graded context can favour anything.
STRONGEST = 30
#: The bits by which a modifier is expected, before the next word has come.
EXPECTED = 10.0
#: A modifier that is needed is put this many bits ahead of all else, however far behind it was.
#: A participle that is not needed loses as many.
_LEAD = 8.0
#: One that is not needed gives way to a verb's phrase that is within this many bits of it.
_REACH = 6.0
_TENSED = frozenset(["VBD", "VBZ", "VBP", "MD"])
#: A verb has a passive if at least this share of its uses have an object.
_TRANSITIVE = 0.05
#: The cost of a definite that the context never mentioned, which a reader need only accept.
_ACCOMMODATED = 0.25
_RELATIVE_WORDS = frozenset(["who", "whom", "whose", "which", "that", "where"])


@dataclass(frozen=True, eq=False)
class ReferentialSupport:
    """What the referents of a context make of a reader's analyses.

    With an infinite ``strength`` a needed modifier wins on principle. With a finite one it gains
    that many bits. ``weight`` multiplies all the bits, for a reader who weighs other evidence too.
    """

    model: Discourse
    strength: float
    grammar: AnyGrammar | None = None
    weight: float = 1.0
    #: The bits by which a modifier that is not needed is put behind the verb's phrase.
    lag: float = 1.0

    def expects(self, held: Option) -> Favoured | None:
        """The noun phrase that should go on, if any."""
        found = self.open_phrase(held.partial)
        if not found or found[1] < 2:
            return None
        bits = EXPECTED if self.strength == inf else self.strength
        return _favour(found[0], held.partial, bits * self.weight)

    def open_phrase(self, analysis: Candidate) -> tuple[Definite, int] | None:
        """The definite whose noun is the last token, if it has referents; and their number."""
        last = analysis.length - 1
        if last < 0 or not (self.strength and self.model.candidates(analysis.place.tokens[last])):
            return None
        found = next((each for each in Phrases(analysis).definites() if each.noun == last), None)
        count = self._fitting(found, analysis.place.tokens) if found else 0
        return (found, count) if found and count else None

    def settle(
        self,
        phrase: Definite,
        count: int,
        old: Candidate,
        grown: Sequence[Candidate],
        shown: Favoured,
    ) -> Favoured:
        """The favour that an `open_phrase` deserves, now that the token after its noun is known.

        ``grown`` are the extensions of the ``old`` analysis, weighed under the favour ``shown``.
        """
        wanted = [each.score for each in grown if self._is_wanted(each, phrase, count)]
        if not wanted:
            return NO_FAVOUR
        others = [each.score for each in grown if _modifies(each, phrase) == (count == 1)]
        behind = max(others, default=-inf) - max(wanted) + log2(shown[2])
        if count == 1:
            bits = -min(max(behind + self.lag, 0.0), self.strength) if behind <= _REACH else 0.0
        else:
            bits = max(behind + _LEAD, 0.0) if self.strength == inf else self.strength
        return _favour(phrase, old, bits * self.weight) if bits else NO_FAVOUR

    def wanted(self, options: Sequence[Option]) -> list[Option]:
        """The options that give the open phrase a modifier if it needs one, and otherwise none."""
        found = self.open_phrase(options[0].source) if not options[0].ends_sentence else None
        return [each for each in options if self._is_wanted(each.partial, *found)] if found else []

    @property
    def may_object(self) -> bool:
        """Whether there is a context, and the reader heeds it."""
        return bool(self.strength and self.model.referents)

    def objections(self, analysis: Candidate) -> dict[int, float]:
        """The bits that an analysis loses, by the token that it attaches against the context."""
        phrases = Phrases(analysis)
        found = ((each.noun + 1, self._objection(each, phrases)) for each in phrases.definites())
        return {token: bits * self.weight for token, bits in found if bits}

    def _objection(self, phrase: Definite, phrases: Phrases) -> float:
        # A prepositional phrase leaves its noun no referent, or describes one and is the verb's.
        if fit := self._fit(phrase, phrases):
            is_refuted = not fit.left if phrase.is_modified else fit.describes
            return is_refuted * 2 * (_LEAD if self.strength == inf else self.strength)
        # A participle presupposes rivals for the referent, which the context lacks.
        if _has_idle_participle(phrase, phrases) and self._fitting(phrase, phrases.tokens) < 2:
            return min(_LEAD, self.strength)
        return 0.0

    def cost(self, option: Option) -> float:
        """The ``referential_cost`` of the phrases that an option closes."""
        before = {start for start, _ in self._failures(option.source)}
        return sum(cost for start, cost in self._failures(option.partial) if start not in before)

    def _failures(self, analysis: Candidate) -> Iterator[tuple[int, float]]:
        """Where each closed phrase starts that fits several things or none, and its cost."""
        if not (analysis.length and (self.model.words or self.model.referents)):
            return
        phrases, (_, tokens, ended) = Phrases(analysis), analysis.place
        for phrase in phrases.definites():
            noun = tokens[phrase.noun]
            if not (ended or phrase.stop < analysis.length) or noun[0].isupper():
                continue
            count = self._fitting(phrase, tokens)
            if count and phrase.is_modified:
                fit = self._fit(phrase, phrases)
                count = min(count, fit.left if fit else 1)
            if count == 1:
                continue
            if self.model.candidates(noun) or self.model.denies(noun):
                yield phrase.start, 1.0
            elif not self.model.has_mentioned(noun):
                earlier = (singular(token.lower()) for token in tokens[: phrase.start])
                if singular(noun) not in earlier:
                    yield phrase.start, _ACCOMMODATED

    def _fitting(self, phrase: Definite, tokens: Sequence[str]) -> int:
        return self.model.fitting(tokens[phrase.noun], tokens[phrase.start + 1 : phrase.noun])

    def _fit(self, phrase: Definite, phrases: Phrases) -> Fit | None:
        """How the prepositional phrase after a noun would fit, whether it is the noun's or not."""
        after, noun = phrase.noun + 1, phrases.tokens[phrase.noun]
        if after >= len(phrases.classes) or phrases.tokens[after].lower() not in PREPOSITIONS:
            return None
        if not self.model.candidates(noun):
            return None
        words = phrases.words_after(after)
        if words in (["the"], ["a"], ["an"]) and after + 2 < len(phrases.classes):
            return Fit(0)  # A treebank's grammar can close a phrase after its article.
        return self.model.fitting_with(noun, words)

    def _is_wanted(self, analysis: Candidate, phrase: Definite, count: int) -> bool:
        if count > 1:
            return _modifies(analysis, phrase) and self._is_english(analysis)
        phrases, last = Phrases(analysis), analysis.length - 1
        is_of_verb = any(x.startswith("V") for x in (phrases.host(last), *phrases.begun(last)[:1]))
        is_relative = phrases.classes[last].startswith("W")
        return is_of_verb and not is_relative and not _modifies(analysis, phrase)

    def _is_english(self, analysis: Candidate) -> bool:
        """Whether the last token can begin a modifier, as a treebank's grammar lets any token."""
        if not isinstance(self.grammar, RefinedGrammar):
            return True
        phrases, last = Phrases(analysis), analysis.length - 1
        word, tag = phrases.tokens[last].lower(), phrases.classes[last]
        if word in _RELATIVE_WORDS:
            return tag.startswith("W") or phrases.begun(last) == ["SBAR"]
        if (
            tag == "VBN"
            and self.grammar.facts
            and self.grammar.facts.of(word)[OBJECT] < _TRANSITIVE
        ):
            return False
        if tag in ("VBN", "VBG"):
            return is_verb_form(word, tag) and word != "been"
        return word in PREPOSITIONS and phrases.begun(last) == ["PP"]


def _modifies(analysis: Candidate, phrase: Definite) -> bool:
    """Whether the last token begins a modifier of the phrase."""
    return any(
        each[:2] == phrase[:2] and each.is_modified for each in Phrases(analysis).definites()
    )


def _has_idle_participle(phrase: Definite, phrases: Phrases) -> bool:
    """Whether a participle after it could still be a tensed verb: no agent or verb has come."""
    words, classes = phrases.tokens[phrase.noun + 1 :], phrases.classes[phrase.noun + 1 :]
    if phrases.is_whole or classes[:1] not in (["VBN"], ["JJ"], ["NN"]):
        return False
    if not phrase.is_modified and phrases.takes_small_clause(phrase.start - 1):
        return False
    is_forced = "by" in words[1 : len(classes)][:1] or not _TENSED.isdisjoint(classes)
    return not is_forced and is_verb_form(words[0].lower(), "VBD")


def _favour(phrase: Definite, analysis: Candidate, bits: float) -> Favoured:
    # Where modifiers are adjoined, going on inside the phrase only makes a compound.
    stop = phrase.start + 1 if analysis.place.tables.adjoins_to_nouns else phrase.noun + 1
    return phrase.start, stop, 2.0**bits
