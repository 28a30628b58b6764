"""Write ``report.png``: the top of a release's report, from the bundled synthetic prices.

It needs the ``dev`` extra and ``chromium`` on the path: python docs/make_report_picture.py
"""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import termfit as tf

WIDTH = 1100


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        config = {
            "style": "boe",
            "market": "gilt",
            "prices": tf.datasets.path("synthetic_gilts.csv.gz"),
            "out": Path(folder) / "release",
            "title": "Synthetic gilts",
            "end": "2024-04-10",
        }
        page = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.set_viewport_size({"width": WIDTH, "height": 2000})
        page.goto((tf.publish(config).folder / "report.html").as_uri())
        curves = page.locator("#curves .trio").bounding_box()
        clip = {"x": 0, "y": 0, "width": WIDTH, "height": curves["y"] + curves["height"] + 4}
        page.screenshot(path=Path(__file__).with_name("report.png"), clip=clip)


if __name__ == "__main__":
    main()
