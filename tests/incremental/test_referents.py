import csv
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from psyparse.errors import InputError
from psyparse.grammar.tokens import tokenize
from psyparse.incremental.referents import Discourse

STIMULI = Path(__file__).parents[2] / "stimuli"


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize(
    ("context", "noun", "count"),
    [
        ("", "horse", 0),
        ("Two cows stood in a field.", "horse", 0),
        ("A horse grazed. The horse slept. His horse was old.", "horse", 1),
        ("A horse grazed. It was a fine horse.", "horse", 1),
        ("A young horse grazed. The frightened horse ran.", "horse", 1),
        ("A black and white horse grazed. The black and white horse ran.", "horse", 1),
        ("A horse grazed. We did not see another horse.", "horse", 1),
        ("A horse grazed. There were no other horses.", "horse", 1),
        ("A horse stopped for a second.", "horse", 1),
        ("A horse and a cow saw one another.", "cow", 1),
        ("A horse pulled two horse boxes.", "horse", 1),
        ("She left without a horse.", "horse", 0),
        ("A horse runs in a field.", "run", 0),
        ("Three tall, well-fed horses grazed.", "horse", 3),
        ("She owns 12 horses.", "horse", 12),
        ("Twenty-two horses ran.", "horse", 22),
        ("Two horses ran. One horse won and another horse fell.", "horse", 2),
        ("Two horses ran. The two horses were tired.", "horse", 2),
        ("A horse ran. Another horse fell.", "horse", 2),
        ("A horse ran into a barn. Another fell.", "horse", 2),
        ("A horse ran into a barn. Another fell.", "barn", 1),
        ("A man bought a horse and then another.", "horse", 2),
        ("A horse ran. A second was asleep.", "horse", 2),
        ("She had a brown horse and a grey one.", "horse", 2),
        ("She had a brown and a grey horse.", "horse", 2),
        ("The brown horse ran and the black horse stood still.", "horse", 2),
        ("There was a horse in a field. There was a horse in a barn.", "horse", 2),
        ("One of the horses was lame.", "horse", 2),
        ("The other horse was lame.", "horse", 2),
        ("Both horses were lame.", "horse", 2),
        ("Each horse wore a number.", "horse", 2),
        ("He bought a pair of horses.", "horse", 2),
        ("Wild horses lived there.", "horse", 2),
        ("Two race horses ran.", "horse", 2),
        ("A general and another general argued.", "general", 2),
        ("The other horse needs a rest.", "horse", 2),
        ("Two women came.", "woman", 2),
        ("Four geese came.", "goose", 4),
        ("Two sheep grazed.", "sheep", 2),
        ("Some people came.", "person", 2),
        ("Two blickets glowed.", "blicket", 2),
        ("A patient left. A patient arrived.", "patient", 2),
        ("A building burned. Another building fell.", "building", 2),
        ("Two horses ran. The horses were tired.", "horses", 1),
        ("Two horses ran. Three other horses slept.", "horses", 2),
        ("A horse ran. Another horse slept.", "horses", 1),
        ("A horse ran.", "horses", 0),
    ],
)
def test_referents_are_counted_in_plain_and_in_tokenised_text(context, noun, count):
    tokenised = " ".join(token for word in tokenize(context.lower()) for token in word)
    assert Discourse.from_text(context).candidates(noun) == count
    assert Discourse.from_text(tokenised).candidates(noun.upper()) == count


def test_only_the_two_horse_passage_offers_two_horses():
    passage = next(row["context"] for row in rows_of(STIMULI / "classics.csv") if row["context"])
    assert Discourse.from_text(passage).candidates("horse") == 2
    assert Discourse.from_text(passage).candidates("barn") == 1
    for opening in ("A horse was", "One horse was", "Two dogs were"):
        other = passage.replace("Two horses were", opening)
        assert Discourse.from_text(other).candidates("horse") == 1


@pytest.mark.parametrize("name", ["context-relatives", "context-pp"])
def test_the_context_stimuli_have_the_referents_that_their_conditions_name(name):
    rows = [r for r in rows_of(STIMULI / f"{name}.csv") if r["condition"].endswith("control")]
    assert len(rows) == 24
    for row in rows:
        words = row["sentence"].split()
        noun = words[words.index("who" if "who" in words else "that") - 1]
        count = Discourse.from_text(row["context"]).candidates(noun)
        assert min(count, 2) == (1 if row["condition"] == "one_control" else 2), row["context"]


def test_explicit_referents_stand_alone_or_replace_those_of_the_text():
    assert Discourse.of(referents={"Horses": 2}) == Discourse.from_text("Two horses ran.")
    discourse = Discourse.from_text("Two horses met a cow.", referents={"horse": 1})
    assert (discourse.candidates("horse"), discourse.candidates("cow")) == (1, 1)


@pytest.mark.parametrize("referents", [{"horse": -1}, {"horse": "2"}, {"": 1}, {"old horse": 1}])
def test_bad_explicit_referents_are_refused(referents):
    with pytest.raises(InputError, match="referents: "):
        Discourse.of(referents)


PIECES = "a the one another second two of pair and , . - 's ( horse horses old ran was not s é ²"


@settings(deadline=None)
@given(st.lists(st.sampled_from(PIECES.split()), max_size=12))
def test_any_text_is_read_and_only_a_mentioned_noun_has_referents(words):
    count = Discourse.from_text(" ".join(words)).candidates("horse")
    assert count == 0 or {"horse", "horses"} & set(words)
