from playwright.sync_api import expect

from tests.api.web.browser import button, field
from tests.api.web.shops import SCRIPT, two_jobs

PEOPLE = [{"id": "<b>Cutter</b>", "skills": ["Cut"]}, {"id": "Gluer"}]
CUTTER = PEOPLE[0]["id"]


def test_an_absence_is_entered_replanned_and_drawn_by_operator(page, server, open_shop):
    shop = open_shop("replan", two_jobs(operators=PEOPLE))
    button(page, "Report an absence").click()
    field(page, "Operator").select_option(CUTTER)
    button(page, "Report it").click()
    expect(page.locator(".lines")).to_contain_text(f"{CUTTER} is absent until about")
    button(page, "Reschedule").click()
    expect(page.get_by_role("cell", name=f"{CUTTER} → Gluer").first).to_be_visible()

    button(page, "By operator").click()
    expect(page.locator(".gantt .legend")).to_contain_text("Absent")
    page.locator(".gantt-window canvas").press("ArrowRight")
    expect(page.locator(".gantt .tip")).to_contain_text(f"{SCRIPT} at Cut")
    expect(page.locator(".gantt .tip")).to_contain_text("OperatorGluer")

    button(page, "Back").click()
    button(page, "Report it").click()
    expect(button(page, "Back")).to_have_count(0)
    events = server.get(f"{shop}/events")["events"]
    assert [(each["type"], each["operator"]) for each in events] == [
        ("operator_absent", CUTTER),
        ("operator_back", CUTTER),
    ]


def test_work_is_pinned_to_another_operator(page, server, open_shop):
    shop = open_shop("board", two_jobs(operators=PEOPLE))
    first = next(each for each in server.get(f"{shop}/plan")["operations"] if each["station"] == "Cut")
    (other,) = {CUTTER, "Gluer"} - {first["operator"]}
    for key in ("ArrowRight", "Enter"):
        page.locator(".gantt-window canvas").press(key)
    button(page, "Choose its operator").click()
    field(page, "Operator").select_option(other)
    button(page, "Pin it").click()
    expect(page.locator(".notice.warn")).to_contain_text("does not keep the pin")
    replanned = server.post(f"{shop}/reschedule", {"iterations": 2})["operations"]
    assert (first["job"], "Cut", other) in [(e["job"], e["station"], e["operator"]) for e in replanned]


def test_a_station_says_who_is_working_and_who_takes_over(page, server, open_shop):
    started = {"type": "operation_started", "at": 0, "job": SCRIPT, "station": "Cut", "operator": CUTTER}
    shop = open_shop("stations", two_jobs(operators=PEOPLE), [started])
    expect(page.get_by_role("row", name=CUTTER)).to_contain_text(f"WorkingCut · {SCRIPT}")
    page.locator(".tile", has_text="Cut").first.click()
    expect(field(page, "Who is working")).to_have_value(CUTTER)
    expect(button(page, "Take over")).to_have_count(0)
    field(page, "Who is working").select_option("Gluer")
    field(page, "At").fill("2020-03-23T08:04")
    button(page, "Take over").click()
    expect(page.locator(".unit-card .facts")).to_contain_text("OperatorGluer")
    assert server.get(f"{shop}/state")["under_way"][0]["handovers"] == [{"at": 4, "operator": "Gluer"}]


def test_changes_to_people_are_compared_and_lessons_ranked(page, open_shop):
    open_shop("what-if", two_jobs(operators=PEOPLE))
    field(page, "Change").select_option("extra_operator")
    field(page, "Glue").check()
    field(page, "Own shift from").fill("08:00")
    field(page, "Until").fill("12:00")
    button(page, "Add a variant").click()
    field(page, "Change").last.select_option("teach")
    button(page, "Compare").click()
    names = ["baseline", "another operator for Glue working 08:00-12:00", f"{CUTTER} learns Glue"]
    expect(page.locator(".sentences").get_by_role("term")).to_have_text(names)
    people = page.locator(".card", has_text="How the operators spend their time")
    people.get_by_label("Variant").select_option(index=1)
    expect(people.locator("strong")).to_have_text([CUTTER, "Gluer", "NEW"])

    button(page, "Rank the lessons").click()
    expect(page.get_by_role("row", name=f"{CUTTER} Glue")).to_be_visible()
