"""Draw the README's picture with the report's own code: `python scripts/readme_picture.py`."""

from pathlib import Path

import emberflow
from emberflow.reporting.drawing.sankey import sankey_scene

PICTURE = Path(__file__).parents[1] / "docs" / "energy-flows.png"

if __name__ == "__main__":
    PICTURE.write_bytes(sankey_scene(emberflow.run("hybrid-caes").energy).png())
