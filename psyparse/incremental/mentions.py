"""Find the simple noun phrases of an English sentence, from a dictionary and without a parse."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache

from psyparse.grammar.tokens import tokenize


class Kind(Enum):
    """How a noun phrase relates to what has been mentioned before."""

    NEW = auto()  # a horse, two horses, some horses
    FURTHER = auto()  # another horse, a second horse
    MEMBER = auto()  # one horse: one of a group, if there is a group
    KNOWN = auto()  # the horse, his horse, both horses
    ONE_OF_SEVERAL = auto()  # the other horse, each horse
    ABSENT = auto()  # no horse


@dataclass(frozen=True, slots=True)
class Mention:
    """A noun phrase up to its head, with the words on either side of it in its sentence."""

    kind: Kind
    noun: str | None  # In the singular. None where it is left out: "another", "a black one".
    size: int
    modifiers: tuple[str, ...]
    before: tuple[str, ...]
    after: tuple[str, ...]
    #: Where it starts and ends among its sentence's words, as `words_of` gives them.
    start: int
    end: int
    is_bare: bool = False  # A plural with no determiner.


def word_set(text: str) -> frozenset[str]:
    """The words of a list written with spaces."""
    return frozenset(text.split())


PREPOSITIONS = word_set(
    "about above across after against along among around as at before behind below beneath beside "
    "between beyond by despite down during except for from in inside into like near of off on "
    "onto out outside over past since than through to toward towards under until up upon with "
    "within without"
)
COPULAS = word_set("am is are was were be been being 'm 're became become becomes remained")
CONNECTIVES = word_set(
    "and or but nor so yet because although though while whereas when whenever where if unless "
    "who whom whose which what why how whether then"
)
SUBJECTS = word_set("i you he she it we they who which")
DEFINITE = word_set("the this that these those my your his her its our their 's '")
_SEVERAL = word_set("some several many few numerous various multiple")
_EACH = word_set("each every either neither")
_NUMBER_NAMES = (
    "two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen "
    "sixteen seventeen eighteen nineteen"
)
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_UNITS = {name: value for value, name in enumerate(_NUMBER_NAMES.split(), 2)}
_MULTIPLIERS = {"dozen": 12, "hundred": 100, "thousand": 1000}
_NUMBERS = _UNITS | _MULTIPLIERS | {name: 10 * n for n, name in enumerate(_TENS.split(), 2)}
_COLLECTIONS = {"trio": 3} | dict.fromkeys(word_set("pair couple group number bunch lot"), 2)
_FURTHER = word_set("other second third fourth fifth")
_CLOSED = (
    PREPOSITIONS | COPULAS | CONNECTIVES | SUBJECTS | DEFINITE | _SEVERAL | _EACH
    | word_set(
        "a an another one ones others both all any no none not n't never me him us them has have "
        "had having do does did will would can could shall should may might must ca wo 've 'd 'll "
        "there here now today yesterday tomorrow tonight again also too just only still away "
        "later ago together always often soon once someone something everyone everything nothing"
    )
)  # fmt: skip

# How far a mention's neighbouring words are kept, and how long its run of modifiers may be.
_WINDOW = 12


@lru_cache(maxsize=1 << 14)
def _lemmas(word: str) -> dict[str, tuple[str, ...]]:
    """A word's dictionary forms by word class, guessed from its ending if it is unlisted."""
    from lemminflect import getAllLemmas, getAllLemmasOOV

    if listed := getAllLemmas(word):
        # The dictionary lacks some nouns that are also verbs, such as "log".
        if set(listed) == {"VERB"} and word in (stem := listed["VERB"][0], stem + "s"):
            return listed | {"NOUN": (stem,), "UNLISTED NOUN": (stem,)}
        return listed
    if word.endswith(("ed", "ing", "ly")):
        return {"ADJ": (word,)}
    if word.endswith("men"):
        return {"NOUN": (word.removesuffix("men") + "man",)}
    if word.endswith("s") and not word.endswith(("ss", "us", "is")):
        return getAllLemmasOOV(word, "NOUN")
    return {"NOUN": (word,)}


def singular(noun: str) -> str:
    """The singular of a lower-case noun, which may be singular already."""
    return "person" if noun == "people" else _lemmas(noun).get("NOUN", (noun,))[0]


def verb_of(word: str) -> str | None:
    """The verb of which a lower-case word may be a form."""
    return _lemmas(word).get("VERB", (None,))[0]


@lru_cache(maxsize=1 << 14)
def is_verb_form(word: str, tag: str) -> bool:
    """Whether the dictionary has a lower-case word as a verb's ``VBD``, ``VBN`` or other form."""
    from lemminflect import getInflection

    verbs = _lemmas(word).get("VERB")
    if not verbs:
        return word.endswith({"VBD": "ed", "VBN": "ed", "VBG": "ing"}.get(tag, "\0"))
    # A regular verb has one form for both, which the dictionary may list as only one.
    is_regular = tag in ("VBD", "VBN") and word.endswith("ed") and word not in verbs
    return is_regular or any(word in getInflection(verb, tag) for verb in verbs)


def _frequency(lemma: str, tag: str) -> float:
    from lemminflect import getInflection
    from wordfreq import word_frequency

    forms = getInflection(lemma, tag, inflect_oov=False)
    return word_frequency(forms[0], "en") if forms else 0.0


@lru_cache(maxsize=1 << 14)
def _mostly_verb(word: str) -> bool:
    """True of "saw" and "riding", and of "runs", whose -ing form is commoner than it is."""
    verbs = _lemmas(word).get("VERB")
    if not verbs:
        return False
    if verbs[0] != word and not word.endswith("s"):
        return True
    only_verb = _frequency(verbs[0], "VBG") + _frequency(verbs[0], "VBD")
    return only_verb > 3 * _frequency(verbs[0], "VBZ")


@lru_cache(maxsize=1 << 14)
def _may_be_head(word: str) -> bool:
    """True of nouns, but of adjectives only if they have a usual plural: "patient", not "old"."""
    lemmas = _lemmas(word)
    if "NOUN" not in lemmas:
        return False
    if "ADJ" not in lemmas or singular(word) != word:
        return True
    in_plural, in_singular = _frequency(word, "NNS"), _frequency(word, "NN")
    return in_plural != in_singular and in_plural > 0.1 * in_singular


def _number(word: str) -> int | None:
    """The value of a numeral above one."""
    digits = word.replace(",", "")
    if digits.isdecimal() and len(digits) < 10:
        return int(digits) if int(digits) > 1 else None
    tens, hyphen, unit = word.partition("-")
    if hyphen and tens in _NUMBERS and (unit in _UNITS or unit == "one"):
        return _NUMBERS[tens] + _UNITS.get(unit, 1)
    return _NUMBERS.get(word)


def is_content(word: str) -> bool:
    """Whether a lower-case word is a noun, verb, adjective or adverb."""
    return word[:1].isalpha() and word not in _CLOSED and _number(word) is None


def content_of(words: Iterable[str]) -> frozenset[str]:
    """The content words among these, in lower case and in the singular."""
    return frozenset(singular(word) for word in map(str.lower, words) if is_content(word))


def words_of(sentence: str) -> list[str]:
    """Lower-case tokens, with hyphenated words in one piece."""
    words: list[str] = []
    for token in (token for word in tokenize(sentence.lower()) for token in word):
        if len(words) > 1 and words[-1] == "-" and (is_content(token) or _number(words[-2])):
            words[-2:] = [f"{words[-2]}-{token}"]
        else:
            words.append(token)
    return words


def _determiner(words: list[str]) -> tuple[Kind, int | None, int] | None:
    """The kind of phrase that these words open, its size if they tell, and their number."""
    first, second, third = [*words, "", ""][:3]
    if first in ("a", "an"):
        if second in _COLLECTIONS and third == "of":
            return Kind.NEW, _COLLECTIONS[second], 3
        if second == "few" or second in _MULTIPLIERS:
            return Kind.NEW, _MULTIPLIERS.get(second, 2), 2
        return (Kind.FURTHER, 1, 2) if second in _FURTHER else (Kind.NEW, 1, 1)
    if first == "another":
        return (Kind.NEW, _number(second), 2) if _number(second) else (Kind.FURTHER, 1, 1)
    if first in ("one", "1"):
        return (Kind.ABSENT, 1, 2) if second == "another" else (Kind.MEMBER, 1, 1)
    if first in DEFINITE:
        if second in _FURTHER:
            return Kind.ONE_OF_SEVERAL, None, 2
        if second == "only":
            return Kind.KNOWN, None, 2
        if second == "one" or _number(second):
            return Kind.KNOWN, _number(second) or 1, 2
        return Kind.KNOWN, None, 1
    if first == "both" and second not in DEFINITE and second not in ("a", "an"):
        return Kind.KNOWN, 2, 1
    if first in _EACH:
        return (Kind.ABSENT, 1, 2) if second == "other" else (Kind.ONE_OF_SEVERAL, 1, 1)
    if first in ("no", "any"):
        return Kind.ABSENT, None, 1
    if first in _SEVERAL or first == "other":
        return Kind.NEW, None, 1
    if size := _number(first):
        if second in _MULTIPLIERS:
            return Kind.NEW, size * _MULTIPLIERS[second], 2
        return Kind.NEW, size, 1
    return None


def _head(words: list[str], size: int | None) -> tuple[int | None, int]:
    """Where the head is in the words after a determiner, and where the phrase ends."""
    head = None
    for index, word in enumerate(words):
        following = "".join(words[index + 1 : index + 2])
        if head is None and index and word in ("one", "ones"):
            return None, index + 1
        joins_modifiers = head is None and index and word in ("and", ",")
        if joins_modifiers and is_content(following) and "ADJ" in _lemmas(following):
            continue  # a tall, thin man
        if not is_content(word):
            return head, index if head is None else head + 1
        is_plural = singular(word) != word
        if head is not None:
            plural_is_due = is_plural and size is not None and size > 1
            if not plural_is_due and (_is_verb(word, following) or (is_plural and size == 1)):
                return head, head + 1
        if _may_be_head(word):
            if is_plural and size == 1 and "VERB" in _lemmas(word):
                return None, index  # another runs
            if is_plural and size != 1:
                return index, index + 1
            # An -ing word before a noun modifies it: "a building site".
            if not (word.endswith("ing") and is_content(following) and _is_noun(following)):
                head = index
        elif index and set(_lemmas(word)) == {"VERB"} and may_be_noun(words[index - 1]):
            return index - 1, index  # the old cried
    return head, len(words) if head is None else head + 1


def _is_verb(word: str, following: str) -> bool:
    """Whether a word after a noun is its verb, and not the rest of a compound."""
    lemmas = _lemmas(word)
    has_object = word.endswith("s") and following in DEFINITE - {"that", "'"} | {"a", "an"}
    return "VERB" in lemmas and (has_object or "UNLISTED NOUN" in lemmas or _mostly_verb(word))


def _is_noun(word: str) -> bool:
    return _may_be_head(word) and not _mostly_verb(word)


def may_be_noun(word: str) -> bool:
    """Whether a word is ever a noun, however seldom."""
    return is_content(word) and "NOUN" in _lemmas(word)


def find_mentions(sentence: str) -> Iterator[Mention]:
    """The noun phrases of one sentence from left to right, without pronouns and names."""
    words = words_of(sentence)
    start = last_end = 0
    while start < len(words):
        before = tuple(words[max(0, start - _WINDOW) : start])
        determiner = _determiner(words[start : start + 3])
        if determiner is None:
            # A bare plural, unless it is the verb of the subject just before it.
            word = words[start]
            follows_subject = start > 0 and (start == last_end or before[-1] in SUBJECTS)
            if is_content(word) and singular(word) != word:
                is_verb = "VERB" in _lemmas(word) and (follows_subject or _mostly_verb(word))
                if not is_verb or (before and before[-1] in PREPOSITIONS):
                    after = tuple(words[start + 1 : start + 1 + _WINDOW])
                    place = start, start + 1
                    yield Mention(Kind.KNOWN, singular(word), 2, (), before, after, *place, True)
                    last_end = start + 1
            start += 1
            continue
        kind, size, length = determiner
        first, start = start, start + length
        rest = words[start : start + _WINDOW]
        stands_alone = kind is not Kind.NEW and _before_verb(words[start - 1], rest)
        head, end = (None, 0) if stands_alone else _head(rest, size)
        noun = None if head is None else singular(rest[head])
        if size is None:
            size = 2 if head is not None and noun != rest[head] else 1
        start = last_end = start + end
        after = tuple(words[start : start + _WINDOW])
        modifiers = tuple(rest[: end if head is None else head])
        yield Mention(kind, noun, size, modifiers, before, after, first, start)


def _before_verb(determiner: str, rest: list[str]) -> bool:
    """Whether this is "another left" or "one fell", where the noun is understood."""
    if determiner not in _FURTHER | {"another", "one", "both", "each", "that"} or not rest:
        return False
    verbs = _lemmas(rest[0]).get("VERB") if is_content(rest[0]) else None
    if not verbs or verbs[0] == rest[0] or rest[0].endswith(("s", "ing")):
        return False
    return not (len(rest) > 1 and is_content(rest[1]) and _is_noun(rest[1]))
