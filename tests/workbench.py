"""A running `psyparse app`, and its page in a browser."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from urllib.request import ProxyHandler, build_opener

from selenium.common.exceptions import NoSuchElementException, StaleElementReferenceException
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import Select

EXAMPLES = Path(__file__).parents[1] / "examples"


@contextmanager
def serving(folder, *options):
    """The server keeps its temporary files in `folder`/tmp, and its messages in `folder`/log."""
    (scratch := folder / "tmp").mkdir()
    environment = {**os.environ, "TMPDIR": str(scratch)}
    if installed := os.environ.get("WORKBENCH_PATH"):  # a wheel, in place of the checkout
        environment["PYTHONPATH"] = installed
    command = [sys.executable, "-m", "psyparse", "app", "--no-browser", *options]
    with (
        open(folder / "log", "w") as log,
        subprocess.Popen(
            command,
            cwd=folder,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=log,
            text=True,
        ) as process,
    ):
        try:
            line = process.stdout.readline()
            assert line, (folder / "log").read_text()
            url = line.split()[-1]
            port = int(url.rstrip("/").rpartition(":")[2])
            yield SimpleNamespace(process=process, url=url, port=port, tmp=scratch, folder=folder)
        finally:
            process.terminate()


def until(condition, seconds=300):
    """The first true value. The limit is generous, since the parser may have to be compiled."""
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        try:
            if found := condition():
                return found
        except (NoSuchElementException, StaleElementReferenceException):
            pass
        time.sleep(0.05)
    raise AssertionError("it never came about")


class Page:
    def __init__(self, browser, url):
        self.browser = browser
        browser.set_window_size(1280, 1000)
        browser.get(url)
        self.wait("#sentence-sentence .empty")

    def one(self, selector):
        return self.browser.find_element("css selector", selector)

    def texts(self, selector):
        return [each.text for each in self.browser.find_elements("css selector", selector)]

    def wait(self, selector, text=""):
        """The visible text of the first such element that has `text` in it."""
        return until(lambda: next((x for x in self.texts(selector) if x and text in x), None))

    def view(self, name):
        self.one(f"#view [data-value={name}]").click()

    def press(self, label):
        path = f'//*[self::button or self::summary][normalize-space()="{label}"]'
        until(
            lambda: next(
                (x for x in self.browser.find_elements("xpath", path) if x.is_displayed()), None
            )
        ).click()

    def fill(self, field, text):
        self.one(f"#{field}").send_keys(Keys.CONTROL, "a")
        self.one(f"#{field}").send_keys(text or Keys.DELETE, Keys.TAB)

    def paste(self, field, text):
        """The Tab key cannot type a tab."""
        self.one(f"#{field}").click()
        self.browser.execute_script("document.execCommand('insertText', false, arguments[0])", text)
        self.one(f"#{field}").send_keys(Keys.TAB)

    def choose(self, field, label):
        until(lambda: Select(self.one(f"#{field}")).select_by_visible_text(label) or True)

    def upload(self, field, *paths):
        self.one(f"#{field}").send_keys("\n".join(map(str, paths)))

    def value(self, field):
        return self.one(f"#{field}").get_attribute("value")

    def forge(self, field, value):
        """Send a value that the field does not offer."""
        self.browser.execute_script("Shiny.setInputValue(...arguments)", field, value)

    def command(self, panel, having=""):
        return self.wait(f"#{panel} .repeat pre", having)

    def download(self, panel, name):
        address = self.one(f"#{panel} a[download][href$='/{name}']").get_attribute("href")
        with build_opener(ProxyHandler({})).open(address) as response:
            return response.read()

    @contextmanager
    def frame(self, panel):
        self.browser.switch_to.frame(self.one(f"#{panel}_answer > iframe"))
        try:
            self.wait("h1")
            yield
        finally:
            self.browser.switch_to.default_content()
