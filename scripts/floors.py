"""Print the oldest version that pyproject.toml allows of each dependency, as constraints for pip."""

import re
import sys
import tomllib
from pathlib import Path

if __name__ == "__main__":
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))["project"]
    extras = [entry for extra in project["optional-dependencies"].values() for entry in extra]
    for requirement in dict.fromkeys([*project["dependencies"], *extras]):
        if not (floor := re.match(r"([\w.-]+)(?:\[.*\])?>=([\w.]+)", requirement)):
            sys.exit(f'pyproject.toml: "{requirement}" has no floor. Write it as name>=version.')
        print("{}=={}".format(*floor.groups()))
