"""The workbench as its users meet it: a real server, and a real browser."""

import io
import shlex
import shutil
import threading
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys
from workbench import EXAMPLES, Page, serving, until

from psyparse.app.uploads import MAX_BYTES

HORSE = "The horse raced past the barn fell."
SENTENCE, STIMULI = "sentence-sentence", "stimuli-stimuli"
READING, REPORT = "results-reading", "results-report"
MARKUP = "<img src=x onerror=alert(1)><u>{{7*7}}</u>"
THEORIES = """
import time
from psyparse.incremental.strategies import MinimalAttachment

class Mine(MinimalAttachment):
    pass

class Endless(MinimalAttachment):
    def preference(self, option):
        time.sleep(3600)
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("server")
    (folder / "mine.py").write_text(THEORIES)
    with serving(folder, "--strategy", "mine.py:Mine", "--strategy", "mine.py:Endless") as running:
        yield running


@pytest.fixture
def page(browser, server):
    """Whatever a test does, nothing may fail, be blocked or be fetched from elsewhere."""
    browser.get_log("browser")
    yield Page(browser, server.url)
    assert [x["message"] for x in browser.get_log("browser") if x["level"] == "SEVERE"] == []
    loaded = browser.execute_script(
        "return performance.getEntriesByType('resource').map(x=>x.name)"
    )
    assert [name for name in loaded if not name.startswith(server.url)] == []
    assert "Traceback" not in (server.folder / "log").read_text()


@pytest.fixture
def run(cli, tmp_path, monkeypatch):
    """Run the commands that a view shows, in a folder with the tutorial's files."""
    for name in ("stimuli.csv", "simulated-results.txt"):
        shutil.copy(EXAMPLES / name, tmp_path)
    monkeypatch.chdir(tmp_path)

    def run(commands):
        results = [cli(*shlex.split(line)[1:]) for line in commands.splitlines()]
        assert [each.code for each in results] == [0] * len(results)
        return " ".join(" ".join(each.out + each.err for each in results).split())

    return run


def test_the_tutorial_gives_the_numbers_of_the_command_line(page, run, tmp_path):
    page.view("Stimuli")
    page.upload("stimuli-sheet", EXAMPLES / "stimuli.csv")
    printed = run(page.command(STIMULI, "simulate stimuli.csv"))
    shown = page.texts(f"#{STIMULI} :is(.headline p, .glance td span span, .glance td small)")
    assert len(shown) == 6 and "garden_path" in shown and " to " in shown[2]
    assert [text for text in shown if text not in printed] == []
    assert page.download(STIMULI, "words.csv") == (tmp_path / "words.csv").read_bytes()

    item = page.texts(".standouts .item")[0]
    page.press(item)
    run(page.command(SENTENCE, f"'{item}' --strategy category-first --link-for experiments"))
    assert page.download(SENTENCE, "explain.html") == (tmp_path / "explain.html").read_bytes()
    with page.frame(SENTENCE):
        assert page.texts(".word[aria-current]") == [item.split()[6]]  # the critical word

    page.view("Results")
    page.upload("results-files", EXAMPLES / "simulated-results.txt")
    printed = run(page.command(READING, "convert simulated-results.txt"))
    assert page.wait(f"#{READING} .headline") in printed
    assert " ".join(page.wait(f"#{READING} pre", "1225").split()) in printed
    assert page.texts(".ledger tbody tr") == ["read 2,304", "not a word's time 384 1,920"]
    for name in ("times.csv", "ledger.csv"):
        assert page.download(READING, name) == (tmp_path / name).read_bytes()

    page.fill("results-factors", "verb,punctuation")
    page.fill("results-region", "0:1")
    page.press("Run compare")
    page.wait(f"#{REPORT} .stop")
    printed = run(
        "psyparse compare stimuli.csv simulated-results.txt --region 0:1 "
        "--factors verb,punctuation --out report"
    )
    page.command(REPORT, "simulated-results.txt --region 0:1 --factors verb,punctuation --out")
    with page.frame(REPORT):
        assert page.texts(".headline p")[0] in printed
        assert "115\n77 to 153" in page.texts(".glance td")
    archive = zipfile.ZipFile(io.BytesIO(page.download(REPORT, "report.zip")))
    assert len(archive.namelist()) == len([*(tmp_path / "report").iterdir()])
    for name in archive.namelist():
        if name.endswith((".csv", ".md", ".R", ".toml")):
            assert archive.read(name) == (tmp_path / name).read_bytes(), name
    page.fill("results-region", "0")
    page.wait(".outdated", "Run compare again")


def test_a_link_saves_its_file(page, tmp_path):
    saving = {"behavior": "allow", "downloadPath": str(tmp_path)}
    page.browser.execute_cdp_cmd("Browser.setDownloadBehavior", saving)
    page.press(HORSE)
    page.command(SENTENCE)
    page.one("a[download]").send_keys(Keys.ENTER)
    saved = tmp_path / "explain.html"
    until(lambda: saved.exists() and saved.read_bytes() == page.download(SENTENCE, saved.name), 30)


def test_the_workbench_brings_its_own_files(page):
    """This needs no parser, so it also serves as the quick test of a wheel."""
    assert HORSE in page.texts(".example")
    page.view("Results")
    page.press("Use the tutorial's files")
    page.wait(f"#{READING} .headline", "times: 1,920")
    page.fill("results-region", "x")
    page.press("Run compare")
    page.wait("#results-region_error", "FIRST:LAST")


def test_switching_a_check_off_shows_what_it_did(page, run, tmp_path):
    page.fill("sentence-text", "The keys to the cabinet is rusty.")
    page.choose("sentence-link_for", "experiments")
    page.press("Checks")
    page.one("[value=verb-agreement]").click()
    run(page.command(SENTENCE, "--check verb-agreement=0"))
    times = [(tmp_path / f"checks_{state}.csv").read_text().splitlines() for state in ("on", "off")]
    column = times[0][0].split(",").index("predicted_rt")
    rows = ([x for x in lines if ",minimal-attachment," in x][5] for lines in times)
    on, off = (float(row.split(",")[column]) for row in rows)
    assert on > off
    assert f"minimal-attachment 6. is {on:.0f} ms {off:.0f} ms" in page.texts(".changes tr")
    assert page.download(SENTENCE, "explain.html") == (tmp_path / "explain.html").read_bytes()


def test_a_small_grammar_has_charts_and_its_errors_stand_beside_it(page, run, cli, tmp_path):
    page.press("Ann saw stars with binoculars (with charts)")
    commands = page.command(SENTENCE, "--algorithm earley")
    (tmp_path / "grammar.cfg").write_bytes(page.download(SENTENCE, "grammar.cfg"))
    printed = run(commands)
    charts = [" ".join(text.split()) for text in page.texts(".charts > pre")]
    assert len(charts) == 2 and all(chart and chart in printed for chart in charts)
    assert page.texts(".charts .headline") == ["2 parses"]
    assert until(lambda: page.one(".trees img").get_property("naturalWidth"))

    page.fill("sentence-rules", "S -> NP [2")
    (tmp_path / "grammar.cfg").write_text("S -> NP [2")
    refusal = cli("parse", "Ann", "--grammar", "grammar.cfg").err
    assert refusal == f"psyparse: {page.wait('#sentence-rules_error')}\n"
    assert page.value("sentence-rules") == "S -> NP [2"
    page.choose("sentence-grammar", "textbook, with charts")
    page.fill("sentence-text", HORSE)
    page.command(SENTENCE, f"parse '{HORSE}' --grammar textbook")
    assert not any(page.texts(".error"))


def test_menus_edit_the_recipe_of_a_file_that_cannot_be_guessed(page, run, cli, tmp_path):
    rows = [
        f"{who};7;a;b;{k};{word};{k + 0.25}" for who in "xy" for k, word in ((1, "A"), (2, "b."))
    ]
    (tmp_path / "odd.csv").write_text("\n".join(["wer;nr;f;g;k;was;dauer", *rows]))
    page.view("Results")
    page.upload("results-files", tmp_path / "odd.csv")
    assert cli("convert", "odd.csv").err.endswith(f"{page.wait('#results-files_error')}\n")
    assert page.wait(".top thead") == "wer nr f g k was dauer"
    menus = {"subject": "wer", "item": "nr", "condition": "f", "joined": "g", "position": "k"}
    for name, label in (menus | {"word": "was", "rt": "dauer", "unit": "seconds"}).items():
        page.choose(f"results-{name}", label)
    page.choose("results-cumulative", "from the start")
    sample = page.wait(f"#{READING} pre", "1250  1000")
    assert "subject x, item 7, condition a_b" in sample
    (tmp_path / "recipe.toml").write_bytes(page.download(READING, "recipe.toml"))
    run(page.command(READING, "--recipe recipe.toml"))
    assert page.download(READING, "times.csv") == (tmp_path / "times.csv").read_bytes()

    page.press("Undo my changes")
    page.wait("#results-files_error")
    page.upload("results-files", tmp_path / "recipe.toml")
    assert page.wait(f"#{READING} pre", "1250  1000") == sample
    page.wait("#results-unit option:checked", "seconds (as read)")
    page.upload("results-files", EXAMPLES / "simulated-results.txt")
    page.wait(f"#{READING} pre", "1225")
    assert page.texts("#results-unit option:checked") == ["milliseconds (guessed)"]


@pytest.mark.parametrize(
    ("field", "flag", "text"),
    [("region", "--region", "x"), ("factors", "--factors", "verb"), ("trim_sd", "--trim-sd", "-1")],
)
def test_a_bad_setting_gets_the_message_of_the_command_line(page, run, cli, field, flag, text):
    page.view("Results")
    page.press("Use the tutorial's files")
    page.press("Exclusions and scale")
    page.fill(f"results-{field}", text)
    page.press("Run compare")
    refusal = cli("compare", "stimuli.csv", "simulated-results.txt", flag, text, "--out", "x").err
    assert refusal == "psyparse: " + page.wait(f"#results-{field}_error") + "\n"
    assert page.value(f"results-{field}") == text
    assert page.wait("#results-files_in_use") == "In use: simulated-results.txt"


def test_long_work_can_be_stopped_and_leaves_the_page_usable(page):
    page.view("Stimuli")
    page.one("#stimuli-strategy [value='mine.py:Endless']").click()
    page.paste("stimuli-pasted", f"item\tsentence\n1\t{HORSE}")
    page.wait(f"#{STIMULI} [role=status]", "Reading the sentences")
    page.view("Sentence")
    page.one("#sentence-strategy [value='mine.py:Mine']").click()
    page.press(HORSE)
    page.command(SENTENCE, "--strategy mine.py:Mine")
    page.view("Stimuli")
    assert page.one(f"#{STIMULI} progress").is_displayed()
    page.press("Stop")
    page.wait(f"#{STIMULI} [role=status]", "Stopped")
    page.one("#stimuli-strategy [value='mine.py:Endless']").click()
    page.command(STIMULI, "simulate pasted.txt --strategy category-first --out")


def test_every_view_works_by_keyboard(page, browser):
    def keys(*pressed):
        ActionChains(browser).send_keys(*pressed).perform()

    def tab_to(wanted, back=False):
        for _ in range(60):
            chain = ActionChains(browser)
            chain = chain.key_down(Keys.SHIFT) if back else chain
            chain.send_keys(Keys.TAB).key_up(Keys.SHIFT).perform()
            if browser.execute_script(
                "return document.activeElement.matches(arguments[0])", wanted
            ):
                return
        raise AssertionError(f"the Tab key never reached {wanted}")

    keys(HORSE, Keys.ENTER)
    tab_to("[value=parallel]")
    keys(Keys.SPACE)
    page.command(SENTENCE, "--strategy parallel")
    with page.frame(SENTENCE):
        assert page.texts(".word[aria-current]") == ["The"]
    tab_to("iframe")
    keys(Keys.ARROW_RIGHT, Keys.ARROW_RIGHT)
    with page.frame(SENTENCE):
        page.wait(".word[aria-current]", "raced")
    tab_to("#view a", back=True)
    keys(Keys.ARROW_RIGHT)
    tab_to("#stimuli-sheet")
    tab_to("#stimuli-pasted")
    keys("The old man the boat.", Keys.TAB)
    page.command(STIMULI, "pasted.txt")
    tab_to(".all summary")
    keys(Keys.ENTER, Keys.TAB, Keys.ENTER)
    page.command(SENTENCE, "The old man the boat.")
    tab_to("#view a", back=True)
    keys(Keys.ARROW_LEFT)
    tab_to("[data-send=results-tutorial]")
    keys(Keys.ENTER)
    page.command(READING)
    tab_to("#results-unit")
    keys(Keys.ARROW_DOWN)
    page.command(READING, "--recipe")
    tab_to("#results-region")
    keys("x")
    tab_to("[data-send=results-run]")
    keys(Keys.ENTER)
    page.wait("#results-region_error")
    unnamed = "return [...document.querySelectorAll('input:not([readonly]), select, textarea')]"
    assert browser.execute_script(f"{unnamed}.filter(x => !x.labels.length).map(x => x.id)") == []


def test_users_text_stays_text(page, tmp_path):
    page.fill("sentence-context", MARKUP)
    page.fill("sentence-text", f"The {MARKUP} fell.")
    page.command(SENTENCE, f"The {MARKUP} fell.")
    with page.frame(SENTENCE):
        assert MARKUP in page.wait(".context")
        assert page.texts("u, img") == []
    page.view("Stimuli")
    sheet = (
        f"item\tcondition\tcontrol\tcritical\tsentence\n{MARKUP}\t{MARKUP}\tb\t2\tA <q>dog</q> ran."
    )
    page.paste("stimuli-pasted", f"{sheet}\n{MARKUP}\tb\t\t2\tA dog ran.")
    page.wait(".glance th", MARKUP)
    page.wait(".standouts .item", "A <q>dog</q> ran.")
    page.view("Results")
    (path := tmp_path / "<u>.csv").write_text(f"{MARKUP},b\n{MARKUP},2\n")
    page.upload("results-files", path)
    page.wait("#results-files_error", "_u_.csv")
    page.wait(".top", MARKUP)
    page.choose("results-item", MARKUP)
    page.fill("results-region", MARKUP)
    page.press("Run compare")
    page.wait("#results-region_error", MARKUP)
    assert page.texts("u, q, img[src=x]") == []


def test_nothing_in_the_page_can_run_code_or_name_a_file(page, server, tmp_path):
    (code := tmp_path / "other.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    (private := tmp_path / "private.csv").write_text("sentence\nThe secret is out.")
    page.fill("sentence-text", str(private))
    page.command(SENTENCE, str(private))
    assert b"secret" not in page.download(SENTENCE, "explain.html")
    page.forge("sentence-use_model", True)
    for field, value in [
        ("grammar", str(private)),
        ("language_model", str(tmp_path)),
        ("strategy", [f"readers:strategy={code}:Other"]),
    ]:
        page.forge(f"sentence-{field}", value)
        page.wait(f"#sentence-{field}_error", "is not one of the choices")
    page.view("Stimuli")
    page.paste("stimuli-pasted", str(private))
    page.command(STIMULI, "pasted.txt")
    assert b"secret" not in page.download(STIMULI, "words.csv")
    page.forge("stimuli-sheet", [{"name": "a.csv", "datapath": str(private)}])
    page.wait("#stimuli-sheet_error", "did not arrive")
    assert sorted(tmp_path.iterdir()) == [code, private]


def test_the_page_may_load_nothing_from_elsewhere(browser, server, other_site):
    page = Page(browser, server.url)
    page.press(HORSE)
    page.command(SENTENCE)
    fetch = (
        "fetch(arguments[0], {mode: 'no-cors'}).then(() => true, () => false).then(arguments[1])"
    )
    assert not browser.execute_async_script(fetch, other_site)
    with page.frame(SENTENCE):
        assert not browser.execute_async_script(fetch, other_site)
        assert browser.execute_script("return origin") == "null"
    browser.get(other_site)
    assert browser.execute_async_script(fetch, other_site)


@pytest.fixture
def other_site(tmp_path):
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as site:
        threading.Thread(target=site.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{site.server_port}/"
        site.shutdown()


def test_another_sites_page_is_refused(browser, server, other_site):
    def reaches():
        socket = """const [url, done] = arguments, s = new WebSocket(`ws${url.slice(4)}websocket/`);
            s.onopen = () => done(true); s.onerror = () => done(false)"""
        script = """const [url, done] = arguments, s = document.createElement("script");
            s.src = `${url}static/app.js`;
            s.onload = () => done(true); s.onerror = () => done(false); document.body.append(s)"""
        return [browser.execute_async_script(each, server.url) for each in (socket, script)]

    browser.get(server.url)
    assert reaches() == [True, True]
    browser.get(other_site)
    assert reaches() == [False, False]
    browser.execute_script("location = arguments[0]", server.url)
    until(lambda: "answers only its own page" in browser.page_source, 20)


def test_uploads_have_a_limit_and_go_when_the_page_closes(page, server, tmp_path):
    shutil.copy(EXAMPLES / "simulated-results.txt", tmp_path / "mine.txt")
    with open(tmp_path / "large.csv", "wb") as large:
        large.truncate(MAX_BYTES + 1)
    page.view("Results")
    assert "The limit is 200 MB." in page.wait("#results-files_hint")
    page.upload("results-files", tmp_path / "mine.txt")
    page.command(READING, "mine.txt")
    page.upload("results-files", tmp_path / "large.csv")
    page.wait("#results-files_error", "limit of 200 MB")
    assert page.wait("#results-files_in_use") == "In use: mine.txt"
    assert len([*server.tmp.rglob("mine.txt")]) == 1
    page.press("Use the tutorial's files")
    until(lambda: not any(page.texts(".error")), 20)
    page.browser.refresh()
    until(lambda: not [*server.tmp.rglob("mine.txt")], 20)
