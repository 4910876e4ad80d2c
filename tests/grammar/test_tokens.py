import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from psyparse.grammar.tokens import split_sentences, tokenize

CASES = {
    "didn't": "did n't",
    "can't,": "ca n't ,",
    "cannot": "can not",
    "shouldn’t’ve": "should n't 've",
    "guard's": "guard 's",
    "guards'": "guards '",
    "o'clock.": "o'clock .",
    "“Stop!”": '" Stop ! "',
    "'so'": "' so '",
    "(see": "( see",
    "(Dr.": "( Dr.",
    "U.S.,": "U.S. ,",
    "etc.).": "etc. ) .",
    "no.": "no .",
    "I.": "I .",
    "well-known": "well - known",
    "re-elected": "re-elected",
    "$1,250.50.": "$ 1,250.50 .",
    "12%": "12 %",
    "10:30": "10:30",
    "3/4": "3/4",
    "and/or": "and / or",
    "left—quickly": "left — quickly",
    "But…": "But ...",
    "https://example.org/a-b.": "https://example.org/a-b .",
    "Königin,": "Königin ,",
    "किताबें।": "किताबें ।",
}


def flat(text, vocabulary=None):
    return [token for word in tokenize(text, vocabulary) for token in word]


@pytest.mark.parametrize(("word", "tokens"), CASES.items())
def test_a_word_is_split_as_in_the_treebank_in_any_case_and_only_once(word, tokens):
    assert tokenize(word) == [tokens.split()]
    assert flat(word.lower()) == tokens.lower().split()
    assert flat(tokens) == tokens.split()


@settings(deadline=None, max_examples=300)
@given(st.text("ant'sSdrU.,-\"()/1$ ", max_size=14))
def test_tokens_spell_their_word_and_are_not_split_again(text):
    words = tokenize(text)
    assert ["".join(word) for word in words] == text.split()
    assert words == [tokenize(word)[0] for word in text.split()]
    assert flat(" ".join(flat(text))) == flat(text)


@settings(deadline=None)
@given(st.text(max_size=20))
def test_every_displayed_word_has_a_token_and_a_sentence(text):
    words = tokenize(text)
    assert len(words) == len(text.split())
    assert all(word and all(word) for word in words)
    assert " ".join(split_sentences(text)).split() == text.split()


@pytest.mark.parametrize(
    ("text", "vocabulary", "tokens"),
    [
        ("didn't, well-known.", {"didn't", "well-known"}, "didn't , well-known ."),
        ("The Bill", {"the", "Bill", "bill"}, "the Bill"),
        ("Didn’t", {"didn't", "did"}, "didn't"),
        ("Didn't", {"did"}, "did n't"),
        ("“a”", {"“", "”", "a"}, "“ a ”"),
        ("a b.", {"a", "b"}, "a b ."),
        ("C++,", {"C++"}, "C++ ,"),
        ("(Zed)", {"-LRB-", "-RRB-"}, "-LRB- Zed -RRB-"),
    ],
)
def test_a_grammars_own_words_come_first(text, vocabulary, tokens):
    assert flat(text, vocabulary) == tokens.split()


@pytest.mark.parametrize(
    "sentences",
    [
        ["Mr. J. Smith paid 3.50 for No. 7.", "Was it much?", "No!"],
        ['"Why?" she asked.', '"Because."', "He left."],
        ["They left the U.S.", "The U.S. Army stayed."],
        ["But... the horse fell."],
        ["a dog barked .", "dr. lee did n't wake ."],
        ['he said " go . "', "she went .", '" fine . "'],
    ],
)
def test_running_text_is_split_into_its_sentences(sentences):
    assert split_sentences(" ".join(sentences)) == sentences


def test_a_blank_line_ends_a_sentence_but_a_line_break_does_not():
    assert split_sentences("A title\r\n\r\nThe dog\nbarked.\n") == ["A title", "The dog barked."]
    assert split_sentences(" \n") == []
