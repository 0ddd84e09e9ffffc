"""The Python samples of the README and the manual. Those of a page share their variables."""

import re
from pathlib import Path
from typing import Any

import pytest


def test_the_samples_run(checkout: Path, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    samples = 0
    for page in (checkout / "README.md", *checkout.glob("docs/*.md")):
        text = page.read_text()
        variables: dict[str, Any] = {}
        for sample in re.finditer(r"^```python\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
            lines_before = text.count("\n", 0, sample.start(1))
            exec(compile("\n" * lines_before + sample[1], page, "exec"), variables)
            samples += 1
    assert samples > 0
