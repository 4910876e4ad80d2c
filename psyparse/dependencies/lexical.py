"""What is known of single words: the facts in the grammar, and the lists in `word_lists.json`."""

import json
from functools import cache
from pathlib import Path
from weakref import WeakKeyDictionary

import numpy as np

from psyparse.compiling import lean_helper
from psyparse.dependencies import names as n
from psyparse.dependencies.names import NOBODY
from psyparse.dependencies.predicates import (
    Parse,
    dependent,
    is_a,
    is_nominal,
    kind_of,
    part_of,
)
from psyparse.grammar.refined import facts as f
from psyparse.grammar.refined.frames import split_frame
from psyparse.grammar.refined.lexicon import fold
from psyparse.grammar.refined.model import RefinedGrammar

LISTS_FILE = Path(__file__).with_name("word_lists.json")
#: A word's row has the grammar's facts, then a column for each list, one for each set of
#: `_FRAMES` with its share of the word's uses as a verb, one for its ending, and one for
#: the share of its entries in the lexicon that are tensed or bare verbs.
LISTS = (
    "benefactive", "counterfactual", "either-number", "indefinite", "mandative", "postnominal",
    "question-word", "subject-control", "subject-opener", "subordinator",
)  # fmt: skip
_FRAMES = (("clause", "bare", "quote", "obj+clause", "wh"), ("small", "name", "obj+verb", "pred"))
(
    BENEFACTIVE, COUNTERFACTUAL, EITHER_NUMBER, INDEFINITE, MANDATIVE, POSTNOMINAL,
    QUESTION_WORD, SUBJECT_CONTROL, SUBJECT_OPENER, SUBORDINATOR,
    CLAUSES, SMALL_CLAUSES, ENDS_IN_ED, VERB_ENTRIES, WIDTH,
) = range(f.WIDTH, f.WIDTH + len(LISTS) + len(_FRAMES) + 3)  # fmt: skip

SINGULAR, EITHER, PLURAL = -1, 0, 1
HIMSELF, HERSELF, ITSELF, THEMSELVES, MYSELF, YOURSELF, OURSELVES = range(1, 8)
_BY = f.PREPOSITIONS.index("by") + 1
_NUMERAL = n.kinds(n.NUMERAL)
#: The shares of its uses at which a verb usually has a frame, and can have two objects at all.
_USUALLY, _AT_ALL = 0.25, 0.04
#: The shares at which it can hardly do without an object, often has two, and has a frame at all.
_MOSTLY, _OFTEN, EVER = 0.7, 0.095, 0.018
_REMEMBERED = 1 << 15


@cache
def _lists() -> list[frozenset[str]]:
    stored = json.loads(LISTS_FILE.read_text("utf-8"))
    return [frozenset(stored[name]["words"].split()) for name in LISTS]


class Dictionary:
    """Gives each token its row, under a grammar that has facts about words."""

    def __init__(self, grammar: RefinedGrammar) -> None:
        assert grammar.facts
        self._facts, self._lexicon = grammar.facts, grammar.lexicon
        frames = [split_frame(str(symbol))[1] for symbol in grammar.symbols]
        self._frames = np.array([[bool(x), *(x in own for own in _FRAMES)] for x in frames], float)
        kinds = np.array([n.KINDS.get(symbol.label, n.OTHER_WORD) for symbol in grammar.symbols])
        self._is_verb = n.TENSED_OR_BARE >> kinds & 1
        self._rows: dict[str, np.ndarray] = {}

    def row(self, token: str) -> np.ndarray:
        if token not in self._rows:
            if len(self._rows) >= _REMEMBERED:
                self._rows.clear()
            self._rows[token] = self._look_up(fold(token))
        return self._rows[token]

    def _look_up(self, word: str) -> np.ndarray:
        entries = self._lexicon.entries(word)
        tags = self._lexicon.tags[entries]
        as_verb, *masses = (self._lexicon.masses[entries] @ self._frames[tags]).tolist()
        listed = [word in each for each in _lists()]
        shares = [mass / (as_verb or 1) for mass in masses]
        ends_in_ed = len(word) > len("shed") and word.endswith("ed")
        more = [*listed, *shares, ends_in_ed, sum(self._is_verb[tags].tolist()) / len(tags)]
        return np.concatenate([self._facts.of(word), more], dtype=np.float32)


_made: WeakKeyDictionary[RefinedGrammar, Dictionary] = WeakKeyDictionary()


def dictionary_of(grammar: RefinedGrammar) -> Dictionary:
    """It is made once, and lives as long as the grammar."""
    if grammar not in _made:
        _made[grammar] = Dictionary(grammar)
    return _made[grammar]


@lean_helper
def animacy(parse: Parse, word: int) -> float:
    """The chance that a word stands for something alive; -1 if it is no noun."""
    if is_a(parse, word, n.PROPER_NOUNS):
        return parse.words[word, f.NAME_PERSON]
    return parse.words[word, f.ANIMATE] if is_a(parse, word, n.NOMINALS_OR_WH) else -1.0


@lean_helper
def is_abstract(parse: Parse, noun: int) -> bool:
    """Whether a common noun is usually neither alive nor solid: "claim", "way", "year"."""
    concrete = max(parse.words[noun, f.SOLID], parse.words[noun, f.ANIMATE]) > 0.5
    return is_a(parse, noun, n.COMMON_NOUNS) and (is_adverbial(parse, noun) or not concrete)


@lean_helper
def is_adverbial(parse: Parse, word: int) -> bool:
    """Whether a noun names a time or a manner, and so can stand where an adverb does."""
    return parse.words[word, f.ADVERBIAL] > 0


@lean_helper
def is_auxiliary(parse: Parse, word: int) -> bool:
    """A form of "be", "have" or "do"."""
    return parse.words[word, f.AUXILIARY] > 0


@lean_helper
def is_be(parse: Parse, word: int) -> bool:
    return parse.words[word, f.AUXILIARY] == f.BE


@lean_helper
def is_complementiser(parse: Parse, word: int) -> bool:
    """Whether a word can open a verb's complement, as "that" and "whether" do."""
    return parse.words[word, f.COMPLEMENTISER] > 0


@lean_helper
def may_date(parse: Parse, word: int) -> bool:
    """Whether a word often begins a phrase of time, as "this", "last" and "every" do."""
    return parse.words[word, f.DATING] > 0 and not is_complementiser(parse, word)


@lean_helper
def is_by(parse: Parse, word: int) -> bool:
    return kind_of(parse, word) == n.PREPOSITION and parse.words[word, f.PREPOSITION] == _BY


@lean_helper
def gives_direction(parse: Parse, word: int) -> bool:
    """A preposition such as "into"."""
    listed = 0 < parse.words[word, f.PREPOSITION] <= f.DIRECTIONS
    return listed and kind_of(parse, word) == n.PREPOSITION


@lean_helper
def gives_place(parse: Parse, word: int) -> bool:
    """A preposition such as "on"."""
    listed = f.DIRECTIONS < parse.words[word, f.PREPOSITION] <= f.PLACES
    return listed and kind_of(parse, word) == n.PREPOSITION


@lean_helper
def usually_takes_object(parse: Parse, verb: int) -> bool:
    return parse.words[verb, f.OBJECT] >= _USUALLY


@lean_helper
def needs_object(parse: Parse, verb: int) -> bool:
    return parse.words[verb, f.OBJECT] >= _MOSTLY


@lean_helper
def can_take_clause(parse: Parse, verb: int) -> bool:
    return parse.words[verb, CLAUSES] >= EVER


@lean_helper
def can_take_small_clause(parse: Parse, verb: int) -> bool:
    """As "leave" and "have" do in "leave it open" and "have it mended"."""
    return parse.words[verb, SMALL_CLAUSES] >= EVER


@lean_helper
def often_takes_two_objects(parse: Parse, verb: int) -> bool:
    return parse.words[verb, f.TWO_OBJECTS] >= _OFTEN


@lean_helper
def usually_takes_two_objects(parse: Parse, verb: int) -> bool:
    return parse.words[verb, f.TWO_OBJECTS] >= _USUALLY


@lean_helper
def can_take_two_objects(parse: Parse, verb: int) -> bool:
    return parse.words[verb, f.TWO_OBJECTS] >= _AT_ALL


@lean_helper
def number(parse: Parse, noun: int) -> int:
    """The number in which a noun agrees. "Deer", "Tom and Ann" and "ten days" take `EITHER`."""
    if not is_nominal(parse, noun) or dependent(parse, noun, n.CONJUNCT, noun) != NOBODY:
        return EITHER
    kind, form = kind_of(parse, noun), int(parse.words[noun, f.FORM])
    if kind == n.PRONOUN:
        return SINGULAR if HIMSELF <= form <= ITSELF else PLURAL * (form in (THEMSELVES, OURSELVES))
    is_amount = is_adverbial(parse, noun) and part_of(parse, noun, _NUMERAL) != NOBODY
    is_listed = parse.words[noun, f.EITHER] or parse.words[noun, EITHER_NUMBER]
    if is_listed or is_amount or kind == n.NAMES:
        return EITHER
    return PLURAL if kind == n.NOUNS else SINGULAR


@lean_helper
def verb_number(parse: Parse, word: int) -> int:
    """The number that a verb form demands of its subject."""
    kind = kind_of(parse, word)
    if kind in (n.SINGULAR, n.PLURAL):
        return SINGULAR if kind == n.SINGULAR else PLURAL
    return int(parse.words[word, f.NUMBER])
