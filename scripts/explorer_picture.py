"""Write docs/explorer.png, from the explorer running in Chromium."""

import io
import sys
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).parents[1]

if __name__ == "__main__":
    sys.path.insert(0, str(ROOT / "tests"))
    from explorer_session import browser, enter, opened, served

    with served("hybrid-caes") as (_, address), browser() as window:
        page = opened(window, address, 1366, 740)
        page.select_option("#rank-by", "coe")
        enter(page, "air_store.max_pressure", "85")
        page.fill("#find", "")
        page.locator("#find").blur()
        picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    small = picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=3, dither=Image.Dither.NONE)
    small.save(ROOT / "docs" / "explorer.png", optimize=True)
