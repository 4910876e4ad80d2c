"""The page, in a real browser."""

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

import psyparse
from psyparse.grammar.rules import Rule, Word

HORSE = "The horse raced past the barn fell."


@pytest.fixture(scope="module")
def horse():
    strategies = ["minimal-attachment", "discourse"]
    return psyparse.explain(
        HORSE, context="Two horses ran.", grammar="textbook", strategy=strategies
    )


@pytest.fixture
def visit(browser, tmp_path):
    def open_page(html, width=1300, ending=""):
        (tmp_path / "page.html").write_text(html, encoding="utf-8")
        browser.set_window_size(width, 1000)
        browser.get((tmp_path / "page.html").as_uri() + ending)
        return browser

    yield open_page
    assert [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"] == []


def find(root, selector):
    return root.find_elements(By.CSS_SELECTOR, selector)


def seen(root, selector):
    """The text of the matching elements that are visible."""
    return [element.text for element in find(root, selector) if element.is_displayed()]


def press(page, *keys):
    webdriver.ActionChains(page).send_keys(*keys).perform()


def current(page):
    return find(page, ".word[aria-current]")[0].text


def test_the_chart_and_the_steps_stay_in_line_over_two_sentences(visit):
    found = psyparse.explain(f"The man fell. {HORSE}", grammar="textbook", strategy="frequency")
    page = visit(found.html())
    assert seen(page, ".word.end") == ["End of sentence"] * 2
    find(page, ".slot")[4].click()
    assert [current(page)] == seen(page, ".slot.current") == ["horse"]
    press(page, Keys.LEFT, Keys.LEFT)
    assert (current(page), seen(page, ".slot.current")) == ("End of sentence", [])
    radii = [circle.get_attribute("r") for circle in find(page, ".series circle")]
    assert radii == ["1.5"] * 9 + ["5"]


@pytest.mark.parametrize(("number", "word"), [(5, "horse"), (0, "The"), (99, "The")])
def test_the_address_names_the_word_to_open_at(visit, number, word):
    found = psyparse.explain(f"The man fell. {HORSE}", grammar="textbook", strategy="frequency")
    assert current(visit(found.html(), ending=f"#word={number}")) == word


def test_buttons_keys_and_clicks_step_through_the_sentence(visit, horse):
    page = visit(horse.html())
    find(page, "#back")[0].click()
    assert current(page) == "The"
    find(page, "#next")[0].click()
    press(page, Keys.ARROW_RIGHT, Keys.ARROW_RIGHT, Keys.ARROW_LEFT)
    assert current(page) == "raced"
    find(page, ".word")[5].click()
    find(page, "#back")[0].click()
    assert current(page) == "the"
    find(page, ".slot")[1].click()
    assert current(page) == "horse"
    press(page, Keys.END, Keys.ARROW_RIGHT)
    assert current(page) == "End of sentence"
    assert seen(page, ".headline") == ["The analysis held is a complete sentence."] * 2
    press(page, Keys.HOME)
    assert current(page) == "The"


def test_two_strategies_grow_their_own_trees_side_by_side(visit, horse):
    page = visit(horse.html())
    find(page, ".word")[2].click()
    left, right = find(page, ".step.current .panel")
    assert left.rect["y"] == right.rect["y"]
    assert left.rect["x"] + left.rect["width"] < right.rect["x"]
    assert seen(left, ".figures .new") == ["VP", "V"]
    assert seen(right, ".figures .new") == ["NP", "RRC", "Participle"]
    new, old = (find(left, s)[0] for s in (".figures .new text", ".figures g:not([class]) text"))
    assert new.value_of_css_property("color") != old.value_of_css_property("color")


def test_a_revision_shows_what_was_torn_down_and_a_peak_in_the_chart(visit, horse):
    page = visit(horse.html())
    assert seen(page, ".word.eventful") == ["fell."]
    find(page, ".word")[6].click()
    left, right = find(page, ".step.current .panel")
    assert (seen(left, ".torn"), seen(right, ".torn")) == (["VP", "V"], [])
    assert "no extension with “fell” exists" in left.text
    assert "ms simulated" in left.text
    misled, helped = ([dot.rect["y"] for dot in find(s, "circle")] for s in find(page, ".series"))
    assert len(misled) == len(helped) == 7
    assert misled[-1] < min(*misled[:-1], helped[-1])


def test_a_failure_is_marked_from_where_it_happens(visit):
    page = visit(psyparse.explain("The zebra fell", grammar="textbook").html())
    assert seen(page, ".word.failed") == ["zebra", "fell", "End of sentence"]
    press(page, Keys.ARROW_RIGHT)
    assert "does not have “zebra”" in seen(page, ".failed .headline")[0]


def test_a_rival_opens_into_its_tree(visit, horse):
    page = visit(horse.html())
    find(page, ".word")[2].click()
    rival = find(page, ".step.current details:not(.holding)")[0]
    assert seen(rival, ".differs") == []
    find(rival, "summary")[0].click()
    assert seen(rival, ".differs") == ["NP", "RRC", "Participle"]


def test_the_page_stands_alone_and_fits_a_phone(visit, horse):
    page = visit(horse.html(), width=400)
    find(page, ".word")[6].click()
    page.print_page()  # which unpacks every step
    assert find(page, "[src], [href]:not([href^='data:'])") == []
    assert page.execute_script("return document.documentElement.scrollWidth <= innerWidth")


def test_printing_shows_every_step(visit, horse):
    page = visit(horse.html())
    page.print_page()
    page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    try:
        assert seen(page, ".step > h2") == [*HORSE.split(), "End of sentence"]
        assert len(seen(page, ".step h3")) == 2 * 8
    finally:
        page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})


def test_markup_in_words_labels_names_and_context_stays_text(visit):
    word, label, name, context = "</script><u>&amp;", "<u>X", '"><u>{{7*7}}', "<u>before</u>"
    grammar = psyparse.Grammar(
        (Rule("S", (label, label)), Rule(label, (Word(word),))), "S", weights="none"
    )
    strategy = psyparse.make_strategy("frequency", name=name)
    found = psyparse.explain(word, context=context, grammar=grammar, strategy=strategy, probes=word)
    page = visit(found.html())
    page.print_page()  # which unpacks every step
    assert find(page, "u, noscript") == []
    assert current(page) == word
    assert seen(page, ".figures text") == ["S", label, word]
    assert seen(page, "h3") == [name]
    assert context in seen(page, ".context")[0]
    assert seen(page, "#probes td")[:2] == [word, "probability 1"]


def test_in_a_notebook_two_explanations_step_apart(visit, horse):
    page = visit(f'<meta charset="utf-8">{horse._repr_html_() * 2}')
    first, second = find(page, "iframe")
    page.switch_to.frame(first)
    find(page, "#next")[0].click()
    assert current(page) == "horse"
    page.switch_to.default_content()
    page.switch_to.frame(second)
    assert current(page) == "The"
    page.switch_to.default_content()
