"""What the compiler finds in an imported feed points at the feed's own rows."""

import gc
import zipfile
from pathlib import Path

import pytest

import railscript
from gtfs_feeds import TWO_TRIPS, edited, feed, load, write
from helpers import holds_of, only_error
from railscript_gtfs import feed as feed_module
from railscript_gtfs.table import FeedTable

pytestmark = pytest.mark.usefixtures("folder")

SLOW = "network gtfs { speed 60km/h }"
STOCK = "stock regional { length 80m; speed 120km/h; acceleration 0.7m/s2; braking 0.7m/s2 }\n"
VARIED = {
    "a": "A 07:00, B 07:04-07:05, C 07:10, D 07:16",
    "b": "A 08:00, B 08:04-08:05, C 08:10, D 08:12",
    "c": "A 09:00, B 09:04-09:05, C 09:10, D 09:16",
    "d": "A 10:00, B 10:05, C 10:11, D 10:17",
}
BACK = {"out": "A 07:00, D 07:15", "back": "D 07:20, A 07:35"}
FREQUENCIES = "trip_id,start_time,end_time,headway_secs\nexpress,8:00:00,9:00:00,1800\n"


@pytest.fixture(params=["feed", "feed.zip"])
def saved(request):
    """Saves a feed as a folder or a zip, and gives the statement that imports it."""

    def save(files, options=""):
        write(files)
        with zipfile.ZipFile("feed.zip", "w") as archive:
            for file in Path("feed").iterdir():
                archive.write(file, f"inner/{file.name}")
        return f'import gtfs "{request.param}" {{ {options} }}\n'

    return save


@pytest.fixture
def reads_again(monkeypatch):
    """The names of the files that are read a second time."""
    names, read = [], feed_module._read_again
    monkeypatch.setattr(feed_module, "_read_again", lambda *given: names.append(given[2]) or read(*given))
    return names


def place(span):
    return Path(span.source.name).name, span.line, span.text


def imported(statement):
    """The records of the only import."""
    program = railscript.loads(statement)._runner.program
    return program.imported(program.records[0], program.records)[1]


def test_a_route_that_is_too_fast_points_at_its_stop_time(saved):
    [warning] = railscript.loads(saved(feed()) + SLOW).warnings
    assert place(warning.span) == ("stop_times.txt", 7, "express,07:39:00,07:39:00,D,5")
    assert warning.span.source.origin.line == 1


def test_a_train_that_is_too_fast_on_its_own_times_points_at_its_trip(saved):
    [warning] = railscript.loads(saved(feed(VARIED)) + SLOW).warnings
    assert "the train 'b'" in warning.message
    assert place(warning.span) == ("trips.txt", 3, "b")


def test_trips_with_two_rows_at_a_station_point_at_their_own_rows():
    trips = {"a": "A 07:00, B 07:04, B 07:05, D 07:16", "b": "A 08:00, B 08:04, B 08:05, D 08:08"}
    [warning] = load(feed(trips), more=SLOW).warnings
    assert place(warning.span)[:2] == ("stop_times.txt", 9)


@pytest.mark.parametrize("files", [feed(), feed(frequencies=FREQUENCIES)])
def test_a_name_that_is_declared_twice_names_the_trip(saved, files):
    error = only_error(saved(files) + "resource r\nshunting express { hold r 0s..60s; at 07:00 }")
    assert "declared twice" in error.message
    assert "trips.txt:3:9" in str(error)


def test_an_unknown_track_points_at_the_platform(saved):
    files = edited(feed(), "stops", "stop_lon\n", "stop_lon,platform_code\n")
    files = edited(files, "stops", "\nC,", ",7\nC,")
    error = only_error(saved(files, "keep-platforms true") + "network gtfs { station B { tracks 1, 2 } }")
    assert "has no track '7'" in error.message
    assert place(error.span) == ("stops.txt", 3, "7")


@pytest.mark.parametrize("files", [feed(), feed({"express": TWO_TRIPS["express"]}, frequencies=FREQUENCIES)])
def test_a_misspelt_stock_points_at_the_option(saved, files):
    error = only_error(STOCK + saved(files, "stock regionl"))
    assert error.span.line == 2
    assert "regionl" in error.span.text
    assert "regional" in error.hint


def test_stations_sections_and_turnarounds_have_their_rows(saved):
    links = "from_trip_id,to_trip_id,transfer_type\nout,back,1\nout,back,4\n"
    network, *_, reuse = imported(saved(feed(BACK, transfers=links)))
    assert [place(each.span)[:2] for each in network.block] == [
        ("stops.txt", 2),
        ("stops.txt", 5),
        ("stop_times.txt", 3),
    ]
    assert place(reuse.span) == ("transfers.txt", 3, "out,back,4")
    trips = "route_id,service_id,trip_id,block_id\nr,daily,out,one\nr,daily,back,one\n"
    assert place(imported(saved(feed(BACK) | {"trips": trips}))[-1].span) == ("trips.txt", 3, "one")


def test_a_file_is_read_again_only_for_a_message_and_only_once(reads_again):
    load(feed(VARIED | BACK))
    assert not reads_again
    assert len(load(feed(VARIED | BACK), more="network gtfs { speed 20km/h }").warnings) > 2
    assert sorted(reads_again) == ["stop_times.txt", "trips.txt"]


def test_the_bytes_of_the_feed_are_not_kept(saved):
    def holders():
        gc.collect()
        return sum(type(each) in (feed_module.Feed, FeedTable, zipfile.ZipFile) for each in gc.get_objects())

    statement, before = saved(feed()), holders()
    records = imported(statement)
    assert records[1].block[0].span.text
    assert holders() <= before


@pytest.mark.parametrize("change", [Path.unlink, lambda path: path.write_text("other\n")])
def test_a_file_that_has_changed_still_gives_the_row(change):
    write(feed())
    route = imported('import gtfs "feed"')[1]
    change(Path("feed/stop_times.txt"))
    assert place(route.block[1].span) == ("stop_times.txt", 3, "")


def test_a_file_in_a_code_page_is_quoted_and_warns_of_its_encoding_once(reads_again):
    files = feed({"früh": TWO_TRIPS["express"]})
    files["stop_times"] = files["stop_times"].encode("cp1252")
    encoding, haste = sorted(load(files, more=SLOW).warnings, key=lambda each: each.span.line)
    assert "not UTF-8" in encoding.message
    assert place(haste.span) == ("stop_times.txt", 3, "früh,07:39:00,07:39:00,D,5")
    assert not reads_again


def test_an_exported_feed_with_varied_times_gives_the_same_holds():
    project = load(feed(VARIED | BACK))
    assert holds_of(railscript.loads(project.export()).model.timetable) == holds_of(project.model.timetable)
