"""Files going into the `own_data` lab, and coming out of it."""

import re
from base64 import b64decode

import pytest

import mixlearn as ml
from mixlearn.data.reading.options import HELP
from tests.labs.helpers import words
from tests.samples import TWO_EXPONENTIALS

TWO_QUESTIONS = b"time,censor,mode\n5,0,a\n9,0,b\n14,0,c\n20,1,\n"


@pytest.fixture
def lab():
    return ml.labs.own_data(model=TWO_EXPONENTIALS)


def asked(lab):
    options = ("failed", "kind1", "time")
    return [name for name in options if lab.controls[name].widget.layout.display is None]


def downloads(lab):
    links = lab.controls["downloads"].widget.children[0].value
    found = re.findall(r'download="([^"]*)" href="[^,]*,([^"]*)"', links)
    return {name: b64decode(content) for name, content in found}


def test_questions_come_in_turn_and_none_answers_itself(lab):
    lab.set(upload=("test.csv", TWO_QUESTIONS))
    assert (asked(lab), lab.picture) == (["failed"], b"")
    lab.controls["failed"].widget.value = ("0",)
    assert asked(lab) == ["failed", "kind1"]
    assert "Answer the question" in lab.refusal
    lab.controls["kind1"].widget.value = ("a", "c")
    assert re.search(r"kind 2 \(b\) +1 ", words(lab))

    lab.set(upload=("next.csv", TWO_QUESTIONS + b"30,1,\n"))
    assert (asked(lab), lab.values["failed"]) == (["failed"], ())
    lab.reset()
    assert (asked(lab), lab.refusal) == ([], None)


def test_a_column_can_be_named(lab):
    lab.set(upload=("test.csv", b"time,km\n5,700\n9,900\n"))
    assert (asked(lab), lab.values["time"]) == (["time"], None)
    lab.set(correct=True, time_column="B")
    assert "700 to 900" in words(lab)


@pytest.mark.parametrize(
    ("content", "reason"), [(b"", "empty"), (b"time,status\n0,F\n3,F\n", "row 2")]
)
def test_a_bad_file_leaves_a_reason_and_nothing_to_download(lab, content, reason):
    lab.set(upload=("bad.csv", content), step="save")
    assert reason in lab.refusal
    assert (lab.picture, downloads(lab)) == (b"", {})


def test_labels_and_the_file_name_stay_text(lab):
    content = b"time,mode\n1,=1+1\n2,=1+1\n5,<i>$\\no$\n9,<i>$\\no$\n12+,\n"
    lab.set(upload=('<i>"x.csv', content))
    for step in ("read", "families", "estimates", "checks", "save"):
        lab.set(step=step)
        assert lab.picture
        assert "<i>" not in lab.readout
    assert "&lt;i&gt;<span>$</span>" in lab.readout
    files = downloads(lab)
    assert list(files) == ["_i_x_fit.csv", "_i_x_fit.xlsx", "_i_x_fit.png"]
    assert b"\r\n'=1+1," in files["_i_x_fit.csv"]
    lab.set(step="predict", at="1,000")
    assert "plain number" in lab.refusal
    assert downloads(lab) == {}


def test_the_same_times_in_another_unit_are_fitted_afresh(lab):
    for unit in ("h", "km"):
        lab.set(upload=("a.csv", f"time ({unit}),mode\n1,a\n2,b\n5,a\n".encode()), step="estimates")
        assert f"median life ({unit})" in words(lab)


def test_a_mission_time_is_not_carried_to_the_next_file(lab):
    lab.set(at="9000")
    lab.set(upload=("a.csv", b"days,mode\n1,a\n2,b\n5,a\n"), step="predict")
    assert "reliability at 5" in words(lab)


def test_with_no_failures_there_is_still_a_posterior(lab):
    lab.set(upload=("none.csv", b"time,status,count\n500,S,6\n"), step="families")
    assert "no failures" in lab.refusal
    for step in ("estimates", "checks", "predict"):
        lab.set(step=step)
        assert lab.picture
        assert "no MLE" in words(lab)


@pytest.mark.parametrize(("size", "reason"), [(10**7 + 1, "was not read"), (10**7, "on its way")])
def test_a_file_that_was_chosen_and_has_not_arrived_replaces_the_last(lab, size, reason):
    lab.set(upload=("old.csv", b"time,mode\n1,a\n2,b\n"), step="save")
    notice, _ = lab.controls["upload"].widget.companions
    notice.files = [{"name": "new.csv", "size": size, "content": {}}]
    assert lab.refusal.startswith("new.csv")
    assert reason in lab.refusal
    assert (lab.picture, downloads(lab)) == (b"", {})


PLANTS = b"hours,status,plant\n5,F,N\n9,F,N\n20,S,N\n7,F,S\n12,F,S\n20,S,S\n"


def test_every_reading_option_has_a_control(lab):
    assert set(HELP) <= set(lab.controls)


def test_a_caution_leads_until_its_question_is_answered(lab):
    lab.set(upload=("plants.csv", PLANTS))
    assert words(lab).index("Caution: The groups in column 'plant'") < words(lab).index("6 units")
    assert "Which group is to be fitted?" in words(lab)
    assert "group=" not in words(lab)
    lab.set(step="estimates")
    assert "are pooled" in words(lab)
    lab.set(group="all")
    assert "are pooled" not in words(lab)
    lab.set(step="read", group="plant=S")
    assert "3 units" in words(lab)


def test_the_end_of_the_record_and_a_rounding_step_are_typed(lab):
    lab.set(upload=("dates.csv", b"in,out\n2021-01-10,2021-01-10\n2021-01-15,\n"))
    assert "On which date does the record end?" in lab.refusal
    lab.set(end="2021-01-25")
    assert "Failure times are rounded to" in lab.refusal
    lab.set(rounded=1)
    assert re.search(r"0 to 0.5 +survivors +1 +10 ", words(lab))


def test_a_refusal_offers_its_other_remedies_too(lab):
    lab.set(upload=("a.csv", b"x,hours,status\n10,53,F\n200,210,F\n5,90,S\n410,470,F\n300,380,S\n"))
    assert lab.controls["entry"].widget.options == ("x", "none")
    lab.set(start="x")
    assert "10 to 60" in words(lab)
    assert lab.controls["entry"].widget.layout.display == "none"
