import json
import shlex
from math import inf

import pytest
from playwright.sync_api import expect
from support import (
    WEIBULL_CASES,
    answer,
    awkward_numbers,
    case_answer,
    case_model,
    close,
    from_numbers,
    model,
)

import ttpolicy as tt
from ttpolicy._cli import main

FIELDS = ("shape", "scale", "c1", "p1", "c2", "p2", "cp")


@pytest.fixture
def page(visit):
    return visit("book/calculator.html")


def shown(page):
    script = (
        "['switch', 'end', 'rate'].map(id => document.getElementById('calc-' + id).dataset.value)"
    )
    expect(page.locator("#calc-result")).to_be_visible()
    return [float(text) for text in page.evaluate(script)]


def enter(page, *numbers):
    page.evaluate(
        """fields => {
            for (const [name, text] of fields) document.getElementById(`calc-${name}`).value = text;
            document.getElementById("calc-form").dispatchEvent(new Event("input"));
        }""",
        [
            [name, "" if x in (None, inf) else str(x)]
            for name, x in zip(FIELDS, numbers, strict=True)
        ],
    )


def enter_model(page, one):
    pairs = [x for repair in one.repairs for x in (repair.cost, repair.p)]
    enter(page, one.lifetime.shape, one.lifetime.scale, *pairs, one.replacement_cost)


def test_it_agrees_with_every_two_repair_reference_case(page):
    cases = [case for case in WEIBULL_CASES if len(case["repairs"]) == 2]
    assert len(cases) > 90
    for case in cases:
        enter_model(page, case_model(case))
        assert shown(page) == close(case_answer(case), 1e-9), case
        assert "NaN" not in page.locator("#calc-plot").inner_html()


def test_it_agrees_with_the_package_on_awkward_and_limiting_models(page):
    numbers = awkward_numbers(0, 150, 2)
    limits = [
        *(model(shape) for shape in (0.5, 1, 1.001)),
        model(cp=450),
        model(1, [(5, 0), (3, 0.5)]),
        model(2, [(5, 0), (6, 0)], None),
        model(2, [(5, 0.5), (4, 0.5)], 1),
        model(2, [(5, 0.5), (5, 0.5)], 1),
        model(2, [(5, 0.2), (5, 0.5)], 1),
        model(2, [(0, 0), (5, 1)]),
        model(2, [(5, 0.2), (0, 1)]),
    ]
    for one in [*limits, *(from_numbers(numbers, i) for i in range(150))]:
        enter_model(page, one)
        assert shown(page) == close(answer(tt.solve(one)), 1e-9), one


def test_it_works_by_keyboard_and_shows_the_matching_command(page, capsys):
    page.locator("#calc-shape").focus()
    page.keyboard.press("Control+a")
    for text in ("3.5", "1e3", "150", "20 %", "260", "3/4", "300"):
        page.keyboard.type(text)
        page.keyboard.press("Tab")
    assert main([*shlex.split(page.locator("#calc-command").inner_text())[1:], "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["ages"] == list(tt.solve(model(3.5, [(150, 0.2), (260, 0.75)], 300, 1000)).ages)
    assert shown(page) == close([found["t"], found["T"], found["g"]], 1e-9)
    expect(page.locator("#calc-advice")).to_have_text(found["advice"])


@pytest.mark.parametrize(
    ("field", "text", "message"),
    [
        ("shape", "two", "Shape is “two”, but it must be a number"),
        ("scale", "", "Scale is empty"),
        ("c1", "-5", "Cost c₁ is -5, but it must be 0 or more"),
        ("p1", "33", "between 0 and 1"),
        ("p2", "0.1", "rising p"),
        ("cp", "1,500", "must be a number"),
    ],
)
def test_bad_input_is_named_and_hides_the_old_answer(page, field, text, message):
    page.locator(f"#calc-{field}").fill(text)
    expect(page.get_by_role("alert")).to_contain_text(message)
    expect(page.locator(f"#calc-{field}")).to_have_attribute("aria-invalid", "true")
    expect(page.locator("#calc-result")).to_be_hidden()


def test_a_falling_hazard_with_a_backward_policy_is_refused(page):
    enter(page, 0.5, 1, 5, 0.1, 3, 0.9, 1)
    expect(page.get_by_role("alert")).to_contain_text("(A3)")


def test_it_needs_no_server(browser, built):
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto((built / "book" / "calculator.html").as_uri())
        assert shown(page) == close(answer(tt.solve(model())), 1e-9)
