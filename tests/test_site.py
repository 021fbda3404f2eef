"""The manual builds with no warning, and its mathematics and search work in a browser with no network."""

import re
import subprocess
import sys

import pytest
from browser import needs_browser, shown
from known import ROOT

import adaptgap as ag


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    build = [sys.executable, "-m", "sphinx", "--fail-on-warning", "--quiet", ROOT / "docs", folder]
    built = subprocess.run(build, capture_output=True, text=True)
    assert built.returncode == 0, built.stderr
    return folder


def test_the_site_builds_strictly_and_needs_no_network(site):
    for page in site.rglob("*.html"):
        html = page.read_text("utf-8")
        assert not re.search(r'<(script|link|img)[^>]*(src|href)="(https?:)?//', html), page
    reference = next(site.rglob("api.html")).read_text("utf-8")
    assert [name for name in ag.__all__ if not re.search(rf'adaptgap\.{name}"|ag\.{name}<', reference)] == []


@needs_browser
def test_its_mathematics_and_its_search_work(site, tmp_path):
    mathematics = shown(next(site.rglob("model.html")).as_uri(), tmp_path / "profile")
    assert "<mjx-container" in mathematics
    assert "<mjx-merror" not in mathematics
    results = shown((site / "search.html").as_uri() + "?q=staircase", tmp_path / "profile")
    assert "staircase.html" in results.partition('id="search-results"')[2].partition("</ul>")[0]
