import doctest
import re
from pathlib import Path

import csym
import numpy
import pytest
import scipy.sparse.linalg

DOCS = Path(__file__).resolve().parents[4] / "docs"
PAGES = sorted(page.name for page in DOCS.glob("*.md") if "```pycon" in page.read_text("utf-8"))


@pytest.mark.parametrize("page", PAGES)
def test_each_session_in_the_manual_gives_what_it_shows(page):
    failed, attempted = doctest.testfile(str(DOCS / page), module_relative=False, encoding="utf-8")
    assert attempted and not failed


SNIPPETS = [
    pytest.param(text, id=page.name)
    for page in (DOCS.parent / "README.md", *sorted(DOCS.glob("*.md")))
    for text in re.findall(r"(?ms)^```python\n(.*?)^```$", page.read_text("utf-8"))
]


@pytest.mark.parametrize("snippet", SNIPPETS)
def test_each_snippet_runs(snippet, symmetric):
    a, one = symmetric(20) + 5 * numpy.eye(20), numpy.eye(20)
    names = dict(csym=csym, a=a, b=one, k=a, c=one, m=one, z=1j, thetas=[0, 0.01])
    names["operator"] = scipy.sparse.linalg.aslinearoperator(a)
    names["solve"] = lambda y: numpy.linalg.solve(a - 1j * one, y)
    names["hamiltonian"] = lambda theta: a + theta * one
    exec(snippet, names)
    assert {"w", "s", "found", "path"} & set(names)
