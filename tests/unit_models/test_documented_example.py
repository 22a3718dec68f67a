import re
from pathlib import Path

import pytest

pytestmark = [pytest.mark.component, pytest.mark.solver]


def test_the_example_prints_what_the_page_says(capsys):
    page = (Path(__file__).parents[2] / "docs" / "units.md").read_text(encoding="utf-8")
    code = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]
    exec(code, {})
    assert re.search(r"  # prints (.*)", code)[1] in capsys.readouterr().out
