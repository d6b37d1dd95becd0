"""The HTML page, in a real browser."""

import shutil

import pytest

from tests.support import PATIENCE, run

NASTY = "</script><img src=x onerror=document.title=1>$x"


def test_the_page_shows_every_period_and_finds_names_as_text(tmp_path):
    playwright = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    (tmp_path / "e.csv").write_text(f"student,exam\nann,Art\nann,{NASTY}\n<b>bob,Art\n")
    (tmp_path / "r.csv").write_text("room,capacity\n<i>Hall,5\n")
    (tmp_path / "c.csv").write_text(
        "date,start,minutes\n" + "".join(f"2027-06-0{d},9:00,60\n" for d in "789")
    )
    (tmp_path / "x.csv").write_text(f"exam,title\nArt,<b>Paint\n{NASTY},\n")
    (tmp_path / "s.csv").write_text(f"person,exam\n<i>Jo,{NASTY}\n")
    flags = [
        *("--exams", "x.csv", "--staff", "s.csv"),
        "--calendar",
        "c.csv",
        "--rooms",
        "r.csv",
        "--spread",
        "adjacent",
        "--report",
        "t.html",
    ]
    assert run("solve", "e.csv", *flags, cwd=tmp_path).returncode == 0
    with playwright.sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=chromium, timeout=1000 * PATIENCE).new_page()
        page.set_default_timeout(1000 * PATIENCE)
        requests, errors = [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.goto((tmp_path / "t.html").as_uri())
        assert sorted(page.locator(".period p").all_inner_texts()) == [
            f"{n} of 5 seats" for n in range(3)
        ]
        page.fill("#search", "ANN")
        assert all(
            text in page.inner_text("#found") for text in (NASTY, "Wed 2027-06-09 09:00", "<i>Hall")
        )
        page.fill("#search", "paint")
        assert page.locator("#found td").all_inner_texts()[::3] == ["Art <b>Paint", "2"]
        for section, name in ((".rooms", "<i>Hall"), (".staff", "<i>Jo")):
            page.click(f"{section} summary")
            assert name in page.inner_text(section) and NASTY in page.inner_text(section)
        assert "cost of back-to-back: 0" in page.inner_text("body")
        page.fill("#search", "nobody")
        assert "No student or exam" in page.inner_text("#found")
        assert page.locator("img, b, i").count() == 0 and page.title() == "Exam timetable"
        assert (len(requests), errors) == (1, [])
