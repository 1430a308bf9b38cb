"""Renew the README's pictures from the bundled examples. It needs Chromium, as the tests do.

python -m docs.update_pictures
"""

import io
import tempfile
from pathlib import Path

from PIL import Image

import mpc_ops
from tests.browser import chromium, opened

DOCS = Path(__file__).parent
WINDOW = {"width": 1000, "height": 980}
WITH_TRIPS = {
    "weather.example": "sand-point",
    "forecast.kind": "error",
    "operation.storage_weight": 0.1,
}


def save(screenshot: bytes, name: str) -> None:
    """Save a screenshot in 256 colours, which keeps the file small."""
    Image.open(io.BytesIO(screenshot)).convert("RGB").quantize().save(DOCS / name, optimize=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch, chromium(Path(scratch)) as browser:
        report, options = Path(scratch, "report.html"), {"viewport": WINDOW, "locale": "en-GB"}
        mpc_ops.run(out=scratch)
        with opened(browser, report, **options) as page:
            save(page.screenshot(), "report.png")

        mpc_ops.run(settings=WITH_TRIPS, out=scratch)
        with opened(browser, report, **options) as page:
            page.click("#explorer-next")
            page.mouse.move(0, 0)
            page.locator("#explorer").evaluate("section => section.scrollIntoView()")
            save(page.screenshot(clip={"x": 0, "y": 0, **WINDOW, "height": 790}), "explorer.png")


if __name__ == "__main__":
    main()
