import doctest
from pathlib import Path

import pytest

DOCS = Path(__file__).resolve().parents[4] / "docs"
PAGES = sorted(page.name for page in DOCS.glob("*.md") if "```pycon" in page.read_text("utf-8"))


@pytest.mark.parametrize("page", PAGES)
def test_each_session_in_the_manual_gives_what_it_shows(page):
    failed, attempted = doctest.testfile(str(DOCS / page), module_relative=False, encoding="utf-8")
    assert attempted and not failed
