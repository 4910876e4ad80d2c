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
        ["He left at 5 p.m.", "She lives on Elm St.", "So do I.", "Tom is 12.", "20 came."],
        ["Who left?", "Tom did!", "iPhones rang."],
        ['She said, "Go to bed.', 'I am busy."', "Tom went."],
        ['"Why?"', '"Stop!"', "She froze.", "(It was late.)", "Tom left."],
        ["Tom got 'em in the '90s.", "The boys' dog is 6\" tall.", "Ann's isn't."],
        ["The dog ran .", "the cat sat ."],
        ["the dog saw Tom.", "cats sat."],
        ["THE DOG RAN.", "CATS SAT."],
        ["a b .", "b a ."],
        ["She acted. [1] [2]", "Tom wrote. [3]"],
        ["a dog barked .", "dr. lee did n't wake ."],
        ['he said " go . "', "she went .", '" fine . "'],
    ],
)
def test_running_text_is_split_into_its_sentences(sentences):
    assert split_sentences(" ".join(sentences)) == sentences


ONE_SENTENCE = """\
Mr. Lee met Mrs. Wu and Rep. Jones at 5 p.m. on Mar. 3 near St. Paul's.
At 5 p.m. I left, and at 6 a.m. Tom came.
J. K. Rowling, J. A. Smith and John I. Jones joined the U.S. Navy.
Königin Isabella I. von Kastilien kam am 3. Mai.
'Why not?' I cried.
“That looks fun!” Abby exclaimed.
When she shouted "Stop!" Tom froze.
The sign that said "Stop. Go back." fell over.
She read 'Who Goes There? A Story' twice.
The dog (a poodle! Really!) Tom owned ran off.
He waited... John never came… I left.
He waited . . . and left .
She bought 2.5 lbs. of flour and 3 pkgs. of tea for $4.99 each.
He asked why? and how? but got no answer.
The Yahoo! Mail team won.
1. The dog ran.
... The dog ran.
Who came? — she wondered.
Mr . Lee asked " why ? " and left .
`` why ? '' she asked .
The dog ran . )
"""


@pytest.mark.parametrize("sentence", ONE_SENTENCE.splitlines())
def test_a_mark_within_a_sentence_ends_nothing(sentence):
    assert split_sentences(sentence) == [sentence]
    assert len(split_sentences(f"It rained. {sentence}")) == 2


def test_a_bracket_that_is_never_closed_does_not_swallow_the_text():
    assert split_sentences("It rained (again. " + "The dog ran. " * 20)[-1] == "The dog ran."


def test_a_blank_line_ends_a_sentence_but_a_line_break_does_not():
    assert split_sentences("A title\r\n\r\nThe dog\nbarked.\n") == ["A title", "The dog barked."]
    assert split_sentences(" \n") == []


@pytest.mark.parametrize(
    "text", ["-LRB- It had a tail . -RRB-", 'It is his fault . "', "He left . )"]
)
def test_closing_marks_are_no_sentence_of_their_own(text):
    assert split_sentences(text) == [text]
    assert split_sentences(f"She came . {text}") == ["She came .", text]
