"""What the rows mean is read from the values, so headings that no list knows are not misread."""

from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mixlearn as ml
from mixlearn.data.nonparametric import reliability_curve
from mixlearn.data.reading.options import HELP, Options, flag
from mixlearn.data.reading.reader import reading
from mixlearn.data.reading.refusal import command_line_message, remedies
from tests.data.reading.helpers import story

MISREAD = Path(__file__).parent / "inputs" / "misread"
RETURNS = "0-1x22 1+x693 1-2x8 2+x570 2-3x4 3+x612 3-4x6 4+x485"
SHIPMENTS = "0-1x22 1+x693 1-2x8 2+x572 2-3x4 3+x610 3-4x6 4+x485"
INSPECTIONS = "0-168x4 168-500 500-1000 1000+x5 1000-2000x7 2000-3000x12 3000+x30"
STRESSES = "hours,status,Celsius|5000,S,40|1298,F,40|581,F,60|925,F,60|283,F,80|361,F,80"


def source(text):
    """A sample file, or a table with a bar between its rows."""
    return MISREAD / text if text.endswith(".csv") else text.replace("|", "\n").encode()


PLAIN = [
    ("inspection_counts.csv", INSPECTIONS),
    ("shipments_by_month.csv", SHIPMENTS),
    ("r_row_names.csv", "12 31 58 90+"),
    ("r_one_column.csv", "3.2 4.7 5.1 9.4"),
    # R, and the data sets of Meeker and Escobar
    ('"hours" "event"|"1" 12 "Fail"|"2" 31 "Fail"|"3" 58 "Censored"', "12 31 58+"),
    ("hours\tevent|1\t12\tFail|2\t31\tFail|3\t58\tCensored", "12 31 58+"),
    (",years,event,count|1,1,Right,105|2,2,Right,164|3,16.5,Left,1", "1+x105 2+x164 0-16.5"),
    (",lower,upper,event,count|1,1,1,Left,2|2,1,2,Interval,3|3,2,2,Right,95", "0-1x2 1-2x3 2+x95"),
    (",a,b,event,count|1,1,1,Left,2|2,1,2,Interval,3|3,2,2,Right,95", "0-1x2 1-2x3 2+x95"),
    ("HoursL,HoursU,Event,TruncCode,TruncTime|1,1,Left,1,0|5,9,Interval,3,4|9,9,Right,3,4",
     "0-1 4>5-9 4>9+"),
    ("entry,exit,event|0,50,1|100,150,1|300,420,0", "50 100>150 300>420+"),
    ("left,right|NA,4|5,9|7,7|8,Inf|9,NA", "0-4 5-9 7 8+ 9+"),
    # Minitab, JMP and Weibull++
    ("Start,End,Frequency|*,10,20|10,20,9|20,20,2|20,30,5|30,*,7",
     "0-10x20 10-20x9 20x2 20-30x5 30+x7"),
    ("Time Left,Time Right,Freq|,5,2|5,10,3|12,12,1|20,,9", "0-5x2 5-10x3 12 20+x9"),
    ("Number in State,Last Inspected,State F or S,State End Time,Subset ID|2,0,F,100,a|"
     "3,100,F,200,b|1,250,F,250,a|10,300,S,300,", "0-100ax2 100-200bx3 250a 300+x10"),
    ("von,bis|0,5|5,10|5,10|10,15|15,", "0-5 5-10 5-10 10-15 15+"),
    # Intervals in one cell
    ("väli,count|<100,3|100-300,7|300 to 500,4|>500,9", "0-100x3 100-300x7 300-500x4 500+x9"),
    ('time|"(5, 9]"|12|"(14, Inf)"', "5-9 12 14+"),
    # Shipment charts: by age, with dates for headings, filled with zeros, with totals
    ("Lot,Sold,1,2,3|Jan,50,4,3,2|Feb,62,5,3,|Mar,58,6,,", "0-1x15 1+x52 1-2x6 2+x54 2-3x2 3+x41"),
    ("Lot,Sold,2021-02,2021-03,2021-04|2021-01,50,4,3,2|2021-02,62,,5,3|2021-03,58,,,6",
     "0-1x15 1+x52 1-2x6 2+x54 2-3x2 3+x41"),
    ("Monat;Geliefert;Feb;Mär;Apr;Mai;Alle|Jan;500;4;3;2;6;15|Feb;620;0;5;3;2;10|"
     "Mär;580;0;0;6;2;8|Apr;700;0;0;0;7;7", SHIPMENTS),
    ("Mar,Feb,Jan,Sold,Lot|2,3,4,50,a|3,5,,62,b|6,,,58,c", "0-1x15 1+x52 1-2x6 2+x54 2-3x2 3+x41"),
    ("Lot,Sold,Jan,Feb,Mar,Huom|a,50,4,3,2,x|b,62,,5,3,|c,58,,,6,",
     "0-1x15 1+x52 1-2x6 2+x54 2-3x2 3+x41"),
    # Dates
    ("in,out|01/10/2021,02/21/2021|01/15/2021,04/20/2021|03/01/2021,03/05/2021", "42 95 4"),
    ("in,out,status|10-Jan-21,1-Feb-21,F|15 Jan 2021,20 Apr 2023,S", "22 825+"),
    ("in;out|01/13/2021 06:00;02/01/2021 18:00|01/02/2021 0:00;01/03/2021 0:00", "19.5 1"),
    # Serial numbers, remarks and copies pass.
    ("Prüfling,Standzeit,Zustand,Bemerkung|1,120,F,Riss|2,340,F,|3,500,S,läuft noch",
     "120 340 500+"),
    ("Sarjanro,hours,status|4711,120,F|1093,340,F|8820,500,S|2315,610,F", "120 340 500+ 610"),
    ("Kod,hours,status,Volts|A7,120,F,5|B2,340,F,5|C9,500,S,5", "120 340 500+"),
    ("hours,Huom|26,|41,moved|40,leak at the inlet|23,|37,moved", "26 41 40 23 37"),
    ("hours,status,kierrokset,rikki|120,F,7200,1|340,F,20400,1|500,S,30000,0", "120 340 500+"),
]  # fmt: skip


@pytest.mark.parametrize(("text", "rows"), PLAIN)
def test_read_with_no_question_or_warning(text, rows):
    assert story(ml.read(source(text))) == rows


QUESTIONS = [
    ("age_beside_time.csv", {"time": "rfstime"}, "340 1500+ 95 1800+ 1210 60 900+ 1400"),
    ("last_seen_working.csv", {"after": "last_ok"},
     "0-100 0-100 0-100 100-500 500-1000 1000-2000 1000-2000 2000+ 2000+"),
    ("dates.csv", {"end": "2023-11-02"}, "22b 825a 976+ 50b 884a 836+"),
    ("two_groups.csv", {"group": "group=Y"}, "700 820 900+ 900+"),
    ("two_groups.csv", {"group": "all"}, "120 340 500 900+ 700 820 900+ 900+"),
    ("Age (years),seuranta,status|61,34,1|55,150,0|70,9,1|48,180,0", {"time": "seuranta"},
     "34 150+ 9 180+"),
    ("Eintritt,Laufzeit,Zustand|0,50,F|100,150,F|300,420,S|500,520,F|650,900,F",
     {"entry": "Eintritt"}, "50 100>150 300>420+ 500>520 650>900"),
    ("age,tstart,tstop,event|61,0,50,1|48,100,150,1|55,300,420,0",
     {"time": "tstop", "entry": "tstart"}, "50 100>150 300>420+"),
    ("age at entry,days,status|61,340,1|55,150,0", {"entry": "none"}, "340 150+"),
    ("km alku,km loppu,status|10,53,F|200,210,F|5,90,S|410,470,F|300,380,S",
     {"time": "km loppu", "start": "km alku"}, "43 10 85+ 60 80+"),
    ("a,b,status|44206,44248,F|44211,45036,S", {"time": "b", "start": "a"}, "42 825+"),
    ("days;returns;at risk|30;22;2.400|60;8;491", {"decimal": ","},
     "0-30x22 30+x1887 30-60x8 60+x483"),
    ("alku,loppu|1.2,5|0,3.3|4.1,10|15.5,", {"time": "loppu", "after": "alku"},
     "1.2-5 0-3.3 4.1-10 15.5+"),
    ("Beginn;Ende;Häufigkeit|*;10;20|10;20;9|20;30;4|30;*;7", {"count": "Häufigkeit"},
     "0-10x20 10-20x9 20-30x4 30+x7"),
    ("time,time2,status|5,9,3|7,NA,1|12,NA,0", {"failed": ["1", "3"]}, "5-9 7 12+"),
    ("xl,xr,c|1,1,0|2,4,2|5,5,1|3,3,-1",
     {"status": "c", "left_censored": "-1", "failed": ["0", "2"]}, "1 2-4 5+ 0-3"),
    ("lower_bound,upper_bound,observed|1,1,1|2,4,0|5,inf,0", {"status": "none"}, "1 2-4 5+"),
    ("Inspection,status,count|100,F,3|250,F,2|250,S,20", {"after": "previous"},
     "0-100x3 100-250x2 250+x20"),
    ("Monate,Rückläufer,Bestand|1,22,2400|2,8,1685|3,4,1107|4,6,491",
     {"time": "Monate", "at_risk": "Bestand"}, RETURNS),
    ("Prüfzeit (h);Defekte;Entnommen|168;4;0|500;1;0|1000;1;5|2000;7;0|3000;12;30",
     {"count": "Defekte", "removed": "Entnommen"}, INSPECTIONS),
    ("hours,failed,still going|100,2,48|200,3,45|300,1,44|400,5,39",
     {"count": "failed", "at_risk": "still going"}, "0-100x2 100-200x3 200-300 300-400x5 400+x39"),
    ("hours,looked at,failed|4,39,0|10,53,4|14,33,2",
     {"count": "failed", "at_risk": "looked at", "after": "new"},
     "4+x39 0-10x4 10+x49 0-14x2 14+x31"),
    ("time,R|0.19,0|0.78,0|0.96,3|1.31,0|7.35,5", {"removed": "R"},
     "0.19 0.78 0.96 0.96+x3 1.31 7.35 7.35+x5"),
    ("hours,vika|5,a|7,b|12,|12,", {"status": "vika", "failed": ["a", "b"]}, "5a 7b 12+ 12+"),
    ("hours,status,kpl|120,F,1|340,F,2|900,S,45", {"count": "kpl"}, "120 340x2 900+x45"),
    ("hours,tila|120,rikki|340,rikki|900,ehjä|900,ehjä", {"status": "tila", "failed": "rikki"},
     "120 340 900+ 900+"),
    ("part,in,out,status,cost|1,01/02/2021,03/04/2021,F,120|2,05/06/2021,07/08/2022,S,85",
     {"time": "out", "date_order": "mdy"}, "61 428+"),
    ("Teil;Einbau;Ausbau;Stand|A;10.01.2021;01.02.2021;01.03.2021|B;15.01.2021;;01.03.2021",
     {"time": "Ausbau", "end": "Stand"}, "22 45+"),
]  # fmt: skip


@pytest.mark.parametrize(("text", "answers", "rows"), QUESTIONS)
def test_each_question_offers_the_right_answer(text, answers, rows):
    given = {}
    for option, answer in answers.items():
        with pytest.raises(ml.ReadError) as caught:
            reading(source(text), Options.checked(**given))
        assert set(np.atleast_1d(answer)) <= set(remedies(caught.value)[option])
        assert f" {option}=" in str(caught.value)
        assert flag(option) in command_line_message(caught.value)
        given[option] = answer
    assert story(reading(source(text), Options.checked(**given)).data) == rows


CAUTIONS = [
    (STRESSES, r"'Celsius' \('40', '60' and '80'\) are pooled.*no covariates", {"group": "all"}),
    ("hours,event,count,plant|1.5,Fail,2,N|3,Right,95,N|2,Fail,3,S",
     "group='plant=S'", {"group": "N"}),
    ("returns_and_at_risk.csv", "since the time before", {"after": "none"}),
    ("time,n.risk,n.event|9,11,1|13,10,1|18,8,1", "taken as exact", {"after": "none"}),
    ("hours,tila|120,p|340,q|500,p|800,q|900,p", "may tell failures from", {"group": "all"}),
    ("hours,status,kpl|120,F,1|340,F,2|900,S,3.0|950,S,1", "count='kpl'", {"count": "kpl"}),
    ("hours,status,alku|120,F,11.5|340,F,25|900,S,7", "entry='alku'", {"entry": "alku"}),
    ("hours,status,paino|12,F,61.5|34,F,55|90,S,72", "no covariates.*the lives", {"time": "hours"}),
    ("hours,raja|1253,3835|1733,3814|947,1089|664,2341", "right truncation", {"skip": "raja"}),
    ("hours,raja|7,100|11,100|62,100|90,100", "right truncation", {"skip": "raja"}),
    ("hours,status,pvm|120,F,2021-01-01|340,F,2021-03-01|500,S,2021-05-01",
     "dates in", {"skip": "pvm"}),
    ("id,time,status|1,5,1|1,9,1|2,4,1|2,12,0|3,7,0", "several rows", {"skip": "id"}),
]  # fmt: skip


@pytest.mark.parametrize(("text", "caution", "settled"), CAUTIONS)
def test_a_caution_is_a_warning_stays_with_the_data_and_can_be_settled(text, caution, settled):
    with pytest.warns(ml.MixlearnWarning, match=caution) as caught:
        data = ml.read(source(text))
    assert data.cautions == tuple(str(warning.message) for warning in caught)
    assert f"Caution: {data.cautions[0]}" in repr(data.rescale(2).without_labels())
    assert ml.read(source(text), **settled).cautions == ()


def test_entry_ages_are_read():
    data, table = ml.read(MISREAD / "late_entry.csv"), pd.read_csv(MISREAD / "late_entry.csv")
    assert data == ml.LifeData(
        table["years"], table["status"], table["mode"], entry=table["truntime"]
    )


def test_a_warranty_table_gives_its_life_table():
    data = ml.read(MISREAD / "returns_and_at_risk.csv", after="previous")
    assert story(data) == RETURNS
    assert reliability_curve(data).at(4) == pytest.approx(0.9706, abs=5e-5)


def test_each_group_of_a_table_has_its_own_inspections():
    text = "volts,readout (h),failed,removed|5,100,2,0|5,400,1,9|8,50,3,0|8,200,4,2"
    expected = "0-100x2 100-400 400+x9 0-50x3 50-200x4 200+x2"
    assert story(ml.read(source(text), group="all")) == expected


def test_right_truncation_is_refused_by_name():
    for text in ("right_truncated.csv", "hours,fenster,seite|1,100,Right|4,100,Right"):
        with pytest.raises(ml.ReadError, match="does not fit right truncation"):
            ml.read(source(text))


def test_early_ties_are_named_with_their_cure():
    (caution,) = ml.read(MISREAD / "rounded_days.csv").cautions
    assert caution.startswith("2 failures are tied at 1")
    assert "rounded='1'" in caution
    data = ml.read(MISREAD / "rounded_days.csv", rounded="1")
    assert (story(data)[:23], data.cautions) == ("0.5-1.5 0.5-1.5 1.5-2.5", ())


def test_a_group_is_named_by_value_or_by_heading_and_value():
    for group in (80, "celsius=80.0", "C=80", {"Celsius": 80}):
        assert story(ml.read(source(STRESSES), group=group)) == "283 361"
    assert ml.read(source(STRESSES), group=["40", "80"]).units == 4
    with pytest.raises(ml.ReadError, match=r"fits no covariates.*'Celsius=60'"):
        ml.read(source(STRESSES), group="Celsius")
    with pytest.raises(ml.ReadError, match="would bias the fit"):
        ml.read(source("time,status,mode|5,1,a|7,1,b|9,0,"), group="mode=a")


def test_the_end_of_the_record_is_a_date_after_every_other():
    frame = pd.read_csv(MISREAD / "dates.csv", parse_dates=["installed", "removed"])
    data = ml.read(frame, end=date(2024, 1, 1))
    assert (story(data), data.unit) == ("22b 825a 1036+ 50b 884a 896+", "days")
    for end, reason in (("2022-01-01", "row 2 has a later date"), ("1/2/2024", "2024-01-31")):
        with pytest.raises(ml.ReadError, match=reason):
            ml.read(frame, end=end)


HEADINGS = ["time", "age", "status", "mode", "count", "lower", "upper", "entry", "failed"]
HEADINGS += ["removed", "at risk", "id", "x", "y", ""]
COLUMNS = [["0", "1"], ["F", "S", "Left", "Interval"], ["a", "b", ""], ["1", "2", "5", "40"]]
COLUMNS += [
    ["0", "3", "7.5", "9", "", "inf"],
    ["2021-01-05", "2022-03-01", ""],
    ["<4", "4-8", "9+"],
]


@settings(max_examples=200, deadline=None, derandomize=True, database=None)
@given(st.data())
def test_any_table_is_read_or_refused_whatever_the_answers(data):
    rows = data.draw(st.integers(1, 6))
    columns = [
        [heading, *data.draw(st.lists(st.sampled_from(cells), min_size=rows, max_size=rows))]
        for heading in data.draw(st.lists(st.sampled_from(HEADINGS), min_size=1, max_size=5))
        for cells in [data.draw(st.sampled_from(COLUMNS))]
    ]
    content, answers = "\n".join(map(",".join, zip(*columns, strict=True))).encode(), {}
    for _ in range(6):
        try:
            result = reading(content, Options.checked(**answers))
            doubts = result.doubts
            assert result.worded(str).units > 0
        except ml.ReadError as error:
            doubts = [error]
        except ml.MixlearnError as error:
            doubts = [ml.ReadError(str(error))]
        offers = [
            (o, c) for doubt in doubts for o, choices in remedies(doubt).items() for c in choices
        ]
        assert {option for option, _ in offers} <= set(HELP)
        if not offers:
            break
        answers.update([data.draw(st.sampled_from(offers))])


@pytest.mark.parametrize(
    ("table", "rows"),
    [
        ("hours,state,slot|1516,Failed,1|4154,Censored,21|1703,Censored,4", "1516 4154+ 1703+"),
        ("hours,count,MPa|776,1,463|5181,1,383|7620,2,368", "776 5181 7620x2"),
        (
            "hours,count,repairs|574,1,1|845,2,0|879,2,3|938,2,1|998,2,2",
            "574 845x2 879x2 938x2 998x2",
        ),
    ],
)
def test_a_pattern_that_a_few_rows_fit_by_chance_gets_a_caution_and_no_question(table, rows):
    with pytest.warns(ml.MixlearnWarning, match="slot|MPa|repairs"):
        assert story(ml.read(table.replace("|", "\n").encode())) == rows
