import re

from support import ROOT


def test_the_library_example_prints_what_the_page_says(capsys):
    page = (ROOT / "docs" / "library.md").read_text(encoding="utf-8")
    example, shown = re.search(r"```python\n(.*?)```.*?```text\n(.*?)```", page, re.DOTALL).groups()
    exec(example, {})
    assert capsys.readouterr().out == shown
