"""How long the workbench takes to show a new sentence, in a real browser.

    python benchmarks/app_speed.py [STIMULI]

Each sentence is timed from the Enter key until its page has loaded in the frame, under the view's
two default theories. By default they are those of the tutorial, one from each item, and the
classics. It needs chromium and chromedriver, and the test extra.
"""

import os
import shutil
import statistics
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

from selenium import webdriver
from selenium.webdriver.common.keys import Keys

import psyparse

ROOT = Path(__file__).parents[1]
TARGET = 0.5
_CLOCK = """
addEventListener("keydown", (event) => {
  if (event.key !== "Enter") return;
  window.shown = new Promise((resolve) => document.addEventListener(
    "load", () => resolve(performance.now() - event.timeStamp), {capture: true, once: true}));
}, true);
"""


def sentences(paths: Iterable[str | Path]) -> list[str]:
    """One of each item, but for the one with which the workbench warms up."""
    tables = (psyparse.read_stimuli(path).drop_duplicates("item") for path in paths)
    return [x for table in tables for x in table["sentence"] if not x.startswith("The horse raced")]


def chromium() -> webdriver.Chrome:
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ["--headless", "--disable-gpu", *["--no-sandbox"] * (os.geteuid() == 0)]:
        options.add_argument(flag)
    browser = webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver")))
    browser.set_window_size(1280, 1000)
    browser.set_script_timeout(600)
    browser.implicitly_wait(60)
    return browser


def seconds(browser: webdriver.Chrome, text: str) -> float:
    field = browser.find_element("id", "sentence-text")
    field.send_keys(Keys.CONTROL, "a")
    field.send_keys(text, Keys.ENTER)
    return browser.execute_async_script("shown.then(arguments[0])") / 1000


def main() -> None:
    texts = sentences(
        sys.argv[1:] or [ROOT / "examples/stimuli.csv", ROOT / "stimuli/classics.csv"]
    )
    command = [sys.executable, "-m", "psyparse", "app", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            with chromium() as browser:
                browser.get(server.stdout.readline().split()[-1])
                browser.find_element("css selector", "#sentence-sentence .empty")
                browser.execute_script(_CLOCK)
                print(
                    f"The first sentence waits {seconds(browser, 'It begins.'):.1f} s for starting"
                )
                times = [seconds(browser, text) for text in texts]
        finally:
            server.terminate()
    words = [len(text.split()) for text in texts]
    print(f"{len(times)} new sentences of {min(words)} to {max(words)} words")
    print(f"Median {statistics.median(times):.2f} s, slowest {max(times):.2f} s")
    print(f"{sum(time < TARGET for time in times)} take under {TARGET} s")


if __name__ == "__main__":
    main()
