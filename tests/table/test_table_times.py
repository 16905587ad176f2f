"""Clock times, dates and units in tables, and the options for their columns."""

import datetime as dt
import random
from pathlib import Path

import pytest

import railscript
from helpers import errors, holds_of, only_error

NETWORK = "network n { station A, B, C; section A -- B 6km; section B -- C 11km }\n"

pytestmark = pytest.mark.usefixtures("folder")


def holds_file(*times, header="start;end", options=""):
    rows = [
        f"T{number};r;{start};{end}" for number, (start, end) in enumerate(zip(times[::2], times[1::2], strict=True))
    ]
    Path("t.csv").write_text("\n".join([f"train;resource;{header}", *rows]), "utf-8")
    return f'import csv "t.csv" {{ {options} }}'


def times_of(statement):
    holds = sorted(holds_of(railscript.loads(statement).model.timetable), key=lambda hold: int(hold[0][1:]))
    return [time for hold in holds for time in hold[2:]]


def calls_file(rows, header="train;place;arrive;depart", options=""):
    Path("c.csv").write_text(f"{header}\n{rows}\n", "utf-8")
    return NETWORK + f'import calls "c.csv" {{ {options} }}'


def assert_trains(text, trains):
    assert holds_of(railscript.loads(text).model.timetable) == holds_of(
        railscript.loads(NETWORK + trains).model.timetable
    )


def seconds(clock):
    return sum(float(part) * size for part, size in zip(clock.split(":"), (3600, 60, 1), strict=False))


@pytest.mark.parametrize(
    ("text", "clock"),
    [
        *((text, "7:02") for text in ("0702", "7.02", "07,02", "7h02", "7 h 02", "07H02", "7u02", "07.02 Uhr")),
        *((text, "7:02") for text in ("7:02 Uhr", "kl. 7.02", "0702 hrs", "0702h", "07.02 h", "7:02a", "7.02 a.m.")),
        *((text, "7:02") for text in ("7時02分", "7時2分", "７：０２", "7시 2분", "07/02", "07 02", "7h02min")),
        *((text, "19:02") for text in ("7:02 PM", "7:02pm", "7:02p", "702P", "7:02\u202fp. m.", "午後7:02")),
        *((text, "7:02:30") for text in ("070230", "7.02.30", "07:02½", "0702½", "0702H", "07:02H", "07/02H")),
        *((text, "7:02:30") for text in ("7h02m30s", "7時02分30秒", "07:02.30")),
        ("12:05 AM", "0:05"),
        ("12:05 PM", "12:05"),
        ("7 pm", "19:00"),
        ("7 Uhr", "7:00"),
        ("00:05 (+1)", "24:05"),
        ("25h10", "25:10"),
    ],
)
def test_clock_times_of_many_countries(text, clock):
    assert times_of(holds_file(text, text)) == [seconds(clock)] * 2


@pytest.mark.parametrize("text", ["13:05 PM", "0:05 AM", "7h61", "7.02.61", "7:2", "7:02 x", "2026-02-30 07:00"])
def test_what_is_no_time_is_refused(text):
    assert f"'{text}' is not a time" in only_error(holds_file("06:00", text)).message


SPELLINGS = ["{:02}{:02}", "{}{:02}", "{}.{:02}", "{:02},{:02}", "{}h{:02}", "{}時{}分", "{:02}{:02}00", "{}.{:02}.00"]


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_random_day_is_read_as_it_was_written(spelling):
    for seed in range(3):
        minutes = sorted(random.Random(seed).sample(range(26 * 60), 60))
        written = [spelling.format(*divmod(minute, 60)) for minute in minutes]
        assert times_of(holds_file(*written)) == [60 * minute for minute in minutes]


@pytest.mark.parametrize(("span", "step"), [(3600, 1), (3600, 30), (86400, 1), (86400, 60), (86400, 100), (200_000, 1)])
def test_random_seconds_stay_seconds(span, step):
    for seed in range(5):
        times = sorted(random.Random(seed).sample(range(0, span, step), 40))
        assert times_of(holds_file(*times)) == times


@pytest.mark.parametrize("times", [(0, 300, 600, 1200), (25320, 25400), (0.5, 1.25), (720, 780), (150, 400)])
def test_few_seconds_stay_seconds(times):
    assert times_of(holds_file(*times)) == list(times)


def test_a_column_is_decided_as_a_whole():
    assert times_of(holds_file("5", "0702", "958", "1015")) == list(map(seconds, ["0:05", "7:02", "9:58", "10:15"]))
    assert times_of(holds_file("1702", "1705H")) == list(map(seconds, ["17:02", "17:05:30"]))
    assert times_of(holds_file("07.02", "7.1", "8", "8.3")) == list(map(seconds, ["7:02", "7:10", "8:00", "8:30"]))
    assert "'0772' is not a clock time" in only_error(holds_file("0702", "0772")).message


@pytest.mark.parametrize(
    ("first", "last", "clocks"),
    [
        ("702", "1015", ("7:02", "10:15")),
        ("7.02", "7.1", ("7:02", "7:10")),
        ("170200", "171830", ("17:02", "17:18:30")),
    ],
)
def test_what_is_ambiguous_is_settled_by_an_option_or_the_header(first, last, clocks):
    as_clock, plain = list(map(seconds, clocks)), [float(first), float(last)]
    if first.isdecimal():
        [message] = railscript.loads(holds_file(first, last)).warnings
        assert times_of(holds_file(first, last)) == plain
    else:
        message = only_error(holds_file(first, last))
    assert (message.span.text, "times clock" in message.hint) == (first, True)
    assert times_of(holds_file(first, last, options="times clock")) == as_clock
    assert times_of(holds_file(first, last, header="start (hhmm);End [HH.MM]")) == as_clock
    assert times_of(holds_file(first, last, options="times seconds")) == plain
    assert times_of(holds_file(first, last, header="start_s;end (seconds)")) == plain


def test_units_in_the_header():
    assert times_of(holds_file("0702", "7.25", header="start (s);end in hours")) == [702, 26100]
    assert times_of(holds_file(5, "400 s", header="Start time (min);end_min")) == [300, 400]
    assert times_of(holds_file(5, 6, options="times minutes")) == [300, 360]
    assert times_of(holds_file("1;60", "2;120", header="start (min);start;end (min);end")) == [60, 120]
    assert "or a duration" in only_error(holds_file("7.25 h", "7.50 h")).message


@pytest.mark.parametrize(
    ("first", "last", "clocks"),
    [("702", "1015", "07:02 10:15"), ("1702", "1718", "17:02 17:18"), ("2355", "12", "23:55 24:12")],
)
def test_calls_are_more_readily_clock_times_and_the_result_says_so(first, last, clocks):
    text = calls_file(f"R;A;;{first}\nR;C;{last};")
    assert_trains(text, "train R {{ call A depart {}; call C arrive {} }}".format(*clocks.split()))
    project = railscript.loads(text + "\nstudy s { period 24h; run runtime }")
    assert f"'{first}' is {clocks[:5]}" in project.warnings[0].message
    assert any("read as clock times" in note for note in project.run()[0].notes)


def test_a_slip_does_not_turn_calls_into_seconds():
    for times in (("1702", "1718", "1772"), ("7.02", "7.18", "7.72")):
        assert "does not show" in only_error(calls_file("R;A;;{}\nR;B;;{}\nR;C;{};".format(*times))).message


@pytest.mark.parametrize(
    ("cells", "call"), [(";07/08H", "pass B at 07:08:30"), ("|;|", "pass B"), ("-;0708", "call B depart 07:08")]
)
def test_marks_in_a_table_of_calls(cells, call):
    text = calls_file(f"R;A;--:--;0702\nR;B;{cells}\nR;C;0718;…")
    assert_trains(text, f"train R {{ call A depart 07:02; {call}; call C arrive 07:18 }}")


@pytest.mark.parametrize(
    "form",
    [
        *("%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%S.000Z", "%Y-%m-%dT%H:%M+01:00", "%Y-%m-%d %H:%M:%S-05"),
        *("%d.%m.%Y %H:%M", "%d.%m.%y, %H.%M Uhr", "%d/%m/%Y %Hh%M", "%m/%d/%Y %I:%M:%S %p", "%d-%m-%Y %H:%M CET"),
        *("%Y/%m/%d %H:%M", "%Y. %m. %d. %H:%M", "%Y年%m月%d日 %H時%M分", "%Y%m%dT%H%M%S", "%Y%m%d%H%M"),
        *("%d-%b-%y %H:%M", "%a, %d %b %Y %H:%M:%S GMT", "%B %d, %Y %I:%M %p", "%d%b%Y %H%M"),
    ],
)
def test_times_with_dates_count_from_the_first_midnight(form):
    midnight = dt.datetime(2027, 12, 30)
    minutes = [23 * 60 + 55, *sorted(random.Random(form).sample(range(1440, 4 * 1440), 7))]
    written = [(midnight + dt.timedelta(minutes=minute)).strftime(form) for minute in minutes]
    assert times_of(holds_file(*written)) == [60 * minute for minute in minutes]


def test_day_and_month_are_not_guessed():
    assert times_of(holds_file("04/03/2026 07:00", "04/03/2026 08:00")) == [25200, 28800]
    times = "04/03/2026 23:00", "05/03/2026 01:00"
    assert "day or the month" in only_error(holds_file(*times)).message
    assert times_of(holds_file(*times, options="dates day-first")) == [82800, 90000]
    assert times_of(holds_file(*times, options="dates month-first")) == [82800, 30 * 86400 + 3600]
    assert "not a date with the" in only_error(holds_file("13/03/2026 07:00", "03/14/2026 07:00")).message


def test_offsets_give_the_time_that_has_passed():
    text = holds_file("2026-03-29T01:55+01:00", "2026-03-29T03:05+02:00")
    assert times_of(text) == [6900, 7500]
    assert any("UTC+01:00" in note for note in railscript.loads(text).model.notes)
    assert "no time zone" in only_error(holds_file("2026-03-29T01:55+01:00", "2026-03-29T03:05")).message


def test_a_time_without_a_date_needs_a_table_of_one_day():
    assert times_of(holds_file("2026-03-04 07:00", "08:00")) == [25200, 28800]
    assert "has no date" in only_error(holds_file("2026-03-04 23:00", "2026-03-05 01:00", "02:00", "03:00")).message


def test_a_train_of_several_days_is_a_train_on_each():
    trains = (
        "train R.1 { call A depart 23:50; call C arrive 24:10 }\ntrain R.2 { call A depart 47:50; call C arrive 48:10 }"
    )
    rows = "R;A;;2026-03-04 23:50\nR;C;2026-03-05 00:10;\nR;A;;2026-03-05 23:50\nR;C;2026-03-06 00:10;"
    assert_trains(calls_file(rows), trains)
    rows = "4.3.2026;R;A;;23:50\n4.3.2026;R;C;00:10;\n5.3.2026;R;A;;23:50\n5.3.2026;R;C;00:10;"
    assert_trains(calls_file(rows, "Date;train;place;arrive;depart"), trains)
    Path("t.csv").write_text("train,resource,start,end,date\nT,r,7:00,7:01,2026-03-04\nT,r,7:00,7:01,2026-03-05\n")
    assert "a day or more apart" in railscript.loads('import csv "t.csv"').warnings[0].message


def test_an_option_names_the_columns():
    Path("t.csv").write_text("Zug;Gleis;start;Von (min);BIS\nT0;r;x;5;07:00\n")
    named = 'columns "train = zug", "resource = Gleis", "start = Von", "end = Bis"'
    assert times_of(f'import csv "t.csv" {{ {named} }}') == [300, 25200]
    named = 'columns "train=Zug", "station=Ort", "arrive=an", "depart=ab"'
    text = calls_file("R;A;;7:02\nR;C;7:18;", "Zug;Ort;an;ab", named)
    assert_trains(text, "train R { call A depart 07:02; call C arrive 07:18 }")
    assert "columns" in only_error(calls_file("R;A;;7:02\nR;C;7:18;", "Zug;Ort;an;ab")).hint


def test_an_option_names_the_columns_of_volumes_and_observations():
    Path("v.csv").write_text("Fahrweg;Züge\na;6\n", "utf-8")
    Path("o.csv").write_text("Folgezeit (min);Beginn;gemessen\n2;0700;1\n3;7.30;2\n")
    report = railscript.loads("""let gap = 1s; let begin = 06:00
        node n { routes a; headways { a $gap } }
        traffic t { volumes "v.csv" { columns "route = Fahrweg", "trains = Züge" } }
        study s { period $begin..08:00; run potthoff
            observations "o.csv" { columns "gap = Folgezeit", "begin = Beginn" } }""").run()
    assert [run.metrics["utilisation"] for run in report] == pytest.approx([6 * 120 / 3600, 6 * 180 / 1800])


@pytest.mark.parametrize(
    ("named", "words"),
    [
        ('"trian = x"', "did you mean 'train'?"),
        ('"start = strat"', "no column 'strat'"),
        ('"start"', "does not give a column its heading"),
        ('"start = end", "end = END"', "repeats"),
    ],
)
def test_a_wrong_name_of_a_column(named, words):
    [error] = errors(holds_file(0, 1, options=f"columns {named}"))
    assert (words in str(error), error.span.text) == (True, f"columns {named}")


def test_times_that_a_spreadsheet_saved_as_days():
    assert times_of(holds_file("46085,959722", "46086,002083")) == [82920, 86580]
    assert times_of(holds_file(7 / 24, 24.5 / 24)) == [25200, 88200]
    assert times_of(holds_file(46085.959722, 46086.002083, options="times seconds")) == [46085.959722, 46086.002083]
    assert times_of(holds_file(46085.123456, 46185.654321)) == [46085.123456, 46185.654321]


def test_other_digits_and_durations_among_clock_times():
    assert times_of(holds_file("２０．５", "２５３２０")) == [20.5, 25320]
    assert times_of(holds_file("0702", "7.5 h")) == [25320, 27000]
    assert "is not a time" in only_error(holds_file("0702", "102²")).message
