"""Using the report's explorer as a reader would, and reading what it shows."""

import re

import pandas as pd

HOUR = pd.Timedelta(hours=1)
_STAMP = r"\d{4}-\d\d-\d\d \d\d:\d\d"
_PIXELS = """(canvas, colour) => {
  const { width, height } = canvas;
  const copy = new OffscreenCanvas(width, height).getContext("2d");
  copy.drawImage(canvas, 0, 0);
  const rgba = copy.getImageData(0, 0, width, height).data;
  const area = canvas.parentElement.querySelector(".u-over");
  const found = [];
  for (let n = 0; n < width * height; n++) {
    if (rgba[4 * n + 3] < 20 || colour.some((c, k) => Math.abs(rgba[4 * n + k] - c) > 12)) continue;
    const [x, y] = [n % width - area.offsetLeft, Math.floor(n / width) - area.offsetTop];
    found.push([x / area.offsetWidth, 1 - y / area.offsetHeight]);
  }
  return found;
}"""


class Explorer:
    def __init__(self, page):
        self.page = page
        page.wait_for_selector("#explorer canvas")

    def settle(self):
        self.page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")

    def text(self, name):
        self.settle()
        return self.page.inner_text(f"#explorer-{name}")

    def click(self, name):
        self.page.click(f"#explorer-{name}")

    def press(self, *keys):
        for key in keys:
            self.page.press("#explorer-panels", key)

    def go_to(self, day):
        self.page.fill("#explorer-date", day)
        self.page.press("#explorer-date", "Enter")

    @property
    def range(self):
        return [pd.Timestamp(each, tz="UTC") for each in re.findall(_STAMP, self.text("range"))]

    @property
    def hours_shown(self):
        start, end = self.range
        return (end - start) / HOUR

    @property
    def cursor(self):
        return pd.Timestamp(re.match(_STAMP, self.text("time"))[0], tz="UTC")

    def values(self, *, planned=False):
        """The legends' text for the hour under the cursor, by column."""
        self.settle()
        labels = "label.planned:not([hidden])" if planned else "label:not(.planned)"
        read = "all => all.map((label) => [label.dataset.column, label.lastChild.textContent])"
        return dict(self.page.eval_on_selector_all(f"#explorer .legend {labels}", read))

    def panel(self, column):
        return self.page.locator(f".panel:has([data-column={column}])")

    def spot(self, share, column="available_mw"):
        """The place on the screen that is this share of the way across a panel."""
        area = self.panel(column).locator(".u-over")
        area.evaluate("area => area.scrollIntoView({ block: 'center' })")
        box = area.bounding_box()
        return box["x"] + share * box["width"], box["y"] + box["height"] / 2

    def pixels(self, column, colour):
        """Where a panel has a colour, as shares of its width from the left and of its height."""
        self.settle()
        canvas = self.panel(column).locator("canvas")
        found = canvas.evaluate(_PIXELS, list(bytes.fromhex(colour[1:])))
        return pd.DataFrame(found, columns=["x", "y"])


def assert_shows(shown, row):
    """Each text is the row's number, rounded to the digits that the text has."""
    assert shown
    for column, text in shown.items():
        half_a_digit = 0.5 * 10 ** -len(text.partition(".")[2])
        assert abs(float(text.replace(",", "")) - row[column]) <= 1.000001 * half_a_digit, column
