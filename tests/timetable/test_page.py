"""The HTML page, in a real browser."""

import shutil

import pytest

from tests.support import PATIENCE, run

NASTY = "</script><img src=x onerror=document.title=1>$x"


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium, timeout=1000 * PATIENCE)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """S7 is a student and also staff. Each exam has one period and one room open to it."""
    folder, long = tmp_path_factory.mktemp("pages"), "Interdisciplinary" * 4
    tables = {
        "e": "student,exam\nS7,Art\nS7,Law\n" + "".join(f"S7{k},Art\n" for k in range(10)),
        "rooms": f"room,capacity\nSalle Molière,11\n{long},0",
        "calendar": "date,start,minutes\n2027-06-07,9:00,180\n2027-06-07,14:00,180",
        "exams": f"exam,duration,title\nArt,90,Modern Café Society\nLaw,120,{long}",
        "staff": "person,exam\nZoë Müller,Art\nS7,Law",
        "available": "exam,periods\nArt,1",
    }
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    flags = [word for name in list(tables)[1:] for word in (f"--{name}", f"{name}.csv")]
    for page in (["office.html"], ["public.html", "--anonymous"]):
        words = "solve", "e.csv", *flags, "--spread", "adjacent", "--report", *page
        assert run(*words, cwd=folder).returncode == 0
    return folder


@pytest.fixture(params=[1200, 320], ids=["desk", "phone"])
def page(browser, folder, request):
    page = browser.new_page(viewport={"width": request.param, "height": 700})
    page.set_default_timeout(1000 * PATIENCE)
    page.goto((folder / "office.html").as_uri())
    yield page
    page.close()


def found(page, text):
    page.fill("#search", text)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    return page.inner_text("#found")


def test_the_search(page):
    assert "Student S7\n" in found(page, "s7") and "S70" not in found(page, "s7")
    assert "09:00–10:30" in found(page, "S70") and "14:00–16:00" in found(page, "law")
    assert "Modern Café Society" in found(page, "society cafe")
    assert "Zoë Müller" in found(page, "muller, zoe") and "Art" in found(page, "muller zoe")
    assert "Salle Molière 11 seats, 2 exams" in found(page, "moliere")
    assert page.locator(".period p").all_inner_texts() == ["11 of 11 seats", "1 of 11 seats"]


def test_printing_opens_every_section_and_none_is_too_wide(page):
    assert page.locator("details[open]").count() == 0
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("details:not([open])").count() == 0 and found(page, "") == ""
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert page.locator("details[open]").count() == 0


def test_what_is_typed_while_the_page_loads_is_found(page, folder):
    typing = "<script>document.getElementById('search').value = 'S71'</script><h2>Calendar"
    text = (folder / "office.html").read_text("utf-8").replace("<h2>Calendar", typing)
    (folder / "loading.html").write_text(text, "utf-8")
    page.goto((folder / "loading.html").as_uri())
    assert "Student S71" in page.inner_text("#found")


def test_the_public_page_has_no_student_and_no_cost(page, folder):
    assert "cost of" in page.inner_text("body")
    page.goto((folder / "public.html").as_uri())
    assert "S7" not in page.content() and "cost" not in page.content()
    assert "Art" in found(page, "zoe")


def test_the_page_shows_every_period_and_finds_names_as_text(tmp_path, browser):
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
    page = browser.new_page()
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
