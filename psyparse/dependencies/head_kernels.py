"""Each word's head and role in a Penn tree, finished or not. Heads are content words."""

import numpy as np

from psyparse.chart.nodes import CATEGORY, END, SIZE, START
from psyparse.compiling import helper, lean_helper
from psyparse.dependencies import names as n
from psyparse.dependencies.names import NOBODY
from psyparse.dependencies.predicates import among
from psyparse.grammar.refined import facts as f

# What is worked out for each node: its kind, its head child's row, and its head word.
_KIND, _CHILD, _WORD = 0, 1, 2
# ...and how that word is attached.
_HEAD, _ROLE, _WAITS = 3, 4, 5
_NP, _VP, _CONJUNCTION = n.kinds(n.NP), n.kinds(n.VP), n.kinds(n.CONJUNCTION)
_SENTENCES, _UNTENSED = n.kinds(n.S, n.SQ), n.kinds(n.GERUND, n.PARTICIPLE, n.TO)
_PREPOSITIONS_OBJECTS = n.LATE_PHRASES | n.kinds(n.NP, n.WHNP)


@helper
def attach_words(rows: np.ndarray, kinds: np.ndarray, words: np.ndarray, table: np.ndarray) -> None:
    """Fill in ``HEAD``, ``ROLE``, ``WAITS``, ``UNIT`` and ``KIND``, and mark the fillers."""
    nodes = np.full((len(rows), 6), NOBODY)
    for row in range(len(rows) - 1, -1, -1):
        nodes[row, _KIND] = kinds[rows[row, CATEGORY]]
        if rows[row, SIZE] == 1:
            nodes[row, _WORD] = rows[row, START]
            table[rows[row, START], n.KIND] = nodes[row, _KIND]
            continue
        child = _head_child(rows, nodes, table, row)
        if child != NOBODY:
            nodes[row, _CHILD], nodes[row, _WORD] = child, nodes[child, _WORD]
    nodes[0, _ROLE], nodes[0, _WAITS] = n.ROOT, 0
    for row in range(len(rows)):
        if rows[row, SIZE] > 1:
            _attach_children(rows, nodes, words, table, row)
        else:
            for column in range(3):
                table[rows[row, START], column] = nodes[row, _HEAD + column]
    for word in range(len(table)):
        unit = word
        while table[unit, n.ROLE] >= n.PREDICATE and not table[unit, n.WAITS]:
            unit = table[unit, n.HEAD]
        table[word, n.UNIT] = unit


@lean_helper
def _first(rows: np.ndarray, nodes: np.ndarray, row: int, after: int, kinds: int) -> int:
    """A node's first child beyond row ``after`` that is of one of these kinds."""
    child = row + 1
    while child < row + rows[row, SIZE]:
        if child > after and among(nodes[child, _KIND], kinds):
            return child
        child += rows[child, SIZE]
    return NOBODY


@lean_helper
def _head_child(rows: np.ndarray, nodes: np.ndarray, table: np.ndarray, row: int) -> int:
    kind = nodes[row, _KIND]
    if kind in (n.NP, n.WHNP):
        return _noun_head(rows, nodes, table, row)
    if kind in (n.VP, n.S, n.SQ):
        phrase = _first(rows, nodes, row, row, _VP)
        verb = _first(rows, nodes, row, row, n.VERB_FORMS_OR_TO)
        conjunction = _first(rows, nodes, row, verb, _CONJUNCTION)
        joined = NOBODY < verb < conjunction < phrase
        if phrase != NOBODY and nodes[phrase, _WORD] != NOBODY and not joined:
            return phrase
        if verb != NOBODY:
            return verb
        # Only a clause that comes first is a conjunct. Any other awaits the main verb.
        clause = _first(rows, nodes, row, row, _SENTENCES)
        word = nodes[clause, _WORD]
        is_tensed = word != NOBODY and not among(table[word, n.KIND], _UNTENSED)
        subject = _first(rows, nodes, row, row, _NP)
        return clause if clause != NOBODY and is_tensed and subject == NOBODY else NOBODY
    if kind == n.SBAR:
        return _first(rows, nodes, row, row, n.CLAUSES)
    phrase = _first(rows, nodes, row, row, _PREPOSITIONS_OBJECTS)
    if kind == n.PP and phrase != NOBODY:
        return phrase
    head, child = NOBODY, row + 1
    while child < row + rows[row, SIZE]:
        own = nodes[child, _KIND]
        if head != NOBODY and (among(own, n.LATE_PHRASES) or own == n.CONJUNCTION):
            break
        if own not in (n.COMMA, n.MARK) and (head == NOBODY or kind in (n.ADJP, n.ADVP, n.PP)):
            head = child
        child += rows[child, SIZE]
    return head if head != NOBODY else row + 1


@lean_helper
def _noun_head(rows: np.ndarray, nodes: np.ndarray, table: np.ndarray, row: int) -> int:
    """The last noun of the first conjunct; failing that a noun phrase, or else the last word."""
    noun, other, child = NOBODY, row + 1, row + 1
    while child < row + rows[row, SIZE]:
        kind = nodes[child, _KIND]
        if noun != NOBODY and (
            among(kind, n.LATE_PHRASES) or kind in (n.CONJUNCTION, n.COMMA, n.CONJP)
        ):
            break
        possesses = table[rows[child, END] - 1, n.KIND] == n.POSSESSIVE
        if among(kind, n.NOMINALS_OR_WH) or (
            kind in (n.NP, n.WHNP) and noun == NOBODY and not possesses
        ):
            noun = child
        elif kind not in (n.COMMA, n.MARK, n.POSSESSIVE) and not among(kind, n.LATE_PHRASES):
            other = child
        child += rows[child, SIZE]
    return noun if noun != NOBODY else other


@lean_helper
def _attach_children(
    rows: np.ndarray, nodes: np.ndarray, words: np.ndarray, table: np.ndarray, row: int
) -> None:
    kind, head, host = nodes[row, _KIND], nodes[row, _CHILD], nodes[row, _WORD]
    subject = _subject(rows, nodes, words, row) if kind in (n.S, n.SQ) else NOBODY
    child, joined, stop = row + 1, False, row + rows[row, SIZE]
    while child < stop:
        own, word = nodes[child, _KIND], nodes[child, _WORD]
        if child == head:
            for column in (_HEAD, _ROLE, _WAITS):
                nodes[child, column] = nodes[row, column]
            child += rows[child, SIZE]
            continue
        role = n.SUBJECT if child == subject else _role(rows, nodes, words, row, child, joined)
        nodes[child, _HEAD] = nodes[row, _HEAD] if host == NOBODY else host
        nodes[child, _ROLE], nodes[child, _WAITS] = role, host == NOBODY
        if child == subject and nodes[row, _ROLE] == n.CLAUSE and _is_raised(rows, nodes, row):
            # In "want her to go" and "make her happy", "her" is the object of the verb before.
            nodes[child, _HEAD], nodes[child, _ROLE] = nodes[row, _HEAD], n.OBJECT
            nodes[child, _WAITS] = nodes[row, _WAITS]
        elif kind == n.NP and role == n.CONJUNCT and among(own, n.WORDS):
            # Bare conjuncts have no phrase of their own, so each ends at its last word.
            last = child
            while last + 1 < stop and among(nodes[last + 1, _KIND], n.NOUN_PHRASE_WORDS):
                last += 1
            if last > child:
                nodes[child, _HEAD], nodes[child, _ROLE] = nodes[last, _WORD], n.PART
        elif kind == n.VP and role == n.CONJUNCT and among(own, n.WORDS):
            host = word
        elif kind == n.SBAR and own in (n.NP, n.WHNP) and word != NOBODY:
            if own == n.WHNP or table[rows[child, START], n.KIND] in (n.WH_WORD, n.DETERMINER):
                table[word, n.GAP], table[word, n.FRONTED] = NOBODY, 1
        elif kind == n.NP and own == n.SBAR and host != NOBODY:
            is_bare = nodes[child + 1, _KIND] == n.S  # With no pronoun, the noun is the filler.
            if is_bare and not words[host, f.ADVERBIAL]:
                table[host, n.GAP] = NOBODY
        joined = joined or (child > head and own in (n.CONJUNCTION, n.CONJP, n.COMMA))
        child += rows[child, SIZE]


@lean_helper
def _is_raised(rows: np.ndarray, nodes: np.ndarray, row: int) -> bool:
    """Whether a clause stands directly under a verb phrase, and has no tense of its own."""
    mother = row - 1
    while mother + rows[mother, SIZE] <= row:
        mother -= 1
    phrase = _first(rows, nodes, row, row, _VP)
    is_tensed = phrase != NOBODY and _first(rows, nodes, phrase, row, n.TENSED) > 0
    return nodes[mother, _KIND] == n.VP and nodes[row, _KIND] == n.S and not is_tensed


@lean_helper
def _subject(rows: np.ndarray, nodes: np.ndarray, words: np.ndarray, row: int) -> int:
    """The row of a clause's subject: the last noun phrase before its verb, or the first after."""
    head, found, child = nodes[row, _CHILD], NOBODY, row + 1
    if nodes[row, _KIND] == n.SQ:
        return _first(rows, nodes, row, row, _NP)
    if head != NOBODY and nodes[head, _KIND] != n.VP:
        return NOBODY
    while child < (row + rows[row, SIZE] if head == NOBODY else head):
        kind, word = nodes[child, _KIND], nodes[child, _WORD]
        has_noun = found != NOBODY and nodes[found, _KIND] == n.NP
        if kind == n.NP and not (has_noun and word != NOBODY and words[word, f.ADVERBIAL]):
            if not (has_noun and head == NOBODY and nodes[row, _ROLE] == n.CLAUSE):
                found = child
        elif kind in (n.S, n.SBAR) and not has_noun and child + rows[child, SIZE] == head:
            found = child
        child += rows[child, SIZE]
    return found


@lean_helper
def _role(
    rows: np.ndarray, nodes: np.ndarray, words: np.ndarray, row: int, child: int, joined: bool
) -> int:
    """The role of a child that is neither head nor subject. ``joined``: after "and" or a comma."""
    kind, own, word = nodes[row, _KIND], nodes[child, _KIND], nodes[child, _WORD]
    host, before = nodes[row, _WORD], child < nodes[row, _CHILD]
    if own in (n.COMMA, n.MARK):
        return n.PUNCTUATION
    if own in (n.CONJUNCTION, n.CONJP, n.PRT, n.POSSESSIVE):
        return n.PART
    if joined and (own == kind or (kind == n.NP and among(own, n.NOUN_PHRASE_WORDS))):
        return n.CONJUNCT
    if kind in (n.NP, n.WHNP, n.ADJP, n.ADVP) and not among(own, n.LATE_PHRASES):
        return n.PART if before or among(own, n.WORDS) else n.MODIFIER
    if kind in (n.PP, n.SBAR) and among(own, n.WORDS):
        return n.PART
    if kind in (n.VP, n.SQ) and among(own, n.VERB_FORMS_OR_TO):
        return n.CONJUNCT if joined else n.PART
    if kind in (n.VP, n.SQ) and not before and host != NOBODY:
        if own == n.NP:
            is_time = word != NOBODY and words[word, f.ADVERBIAL] > 0
            is_time = is_time and words[rows[child, START], f.DATING] > 0
            return (
                n.MODIFIER
                if is_time or (joined and nodes[child - 1, _KIND] == n.COMMA)
                else n.OBJECT
            )
        if own == n.ADJP:
            return n.PREDICATE if words[host, f.AUXILIARY] == f.BE else n.OBJECT
        if own in (n.S, n.SBAR) and not joined:
            return n.MODIFIER if _is_adverbial(nodes, words, child) else n.CLAUSE
    if kind == n.S and own == n.S and host != NOBODY and not before:
        return n.CONJUNCT
    return n.MODIFIER


@lean_helper
def _is_adverbial(nodes: np.ndarray, words: np.ndarray, row: int) -> bool:
    """Whether a clause begins with a word such as "because" or "when"."""
    if nodes[row, _KIND] != n.SBAR or nodes[row + 1, _KIND] not in (n.PREPOSITION, n.ADVP):
        return False
    return not words[nodes[row + 1, _WORD], f.COMPLEMENTISER]
