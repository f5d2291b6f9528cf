"""What a file's name says of all its rows."""

import pytest

from parking.importers.city import files
from parking.importers.city.records import Choices


@pytest.fixture
def read(tmp_path):
    def read(name, header="Ref", cells=("7",), choices=None):
        lines = [f"{header},lat,lon", *(f"{cell},52.5,13.40{at}" for at, cell in enumerate(cells))]
        (path := tmp_path / f"{name}.csv").write_text("\n".join(lines))
        return files.read(path, choices or Choices())

    return read


def kinds(reading):
    return [(piece.rules.kind, piece.rules.paid) for piece in reading.pieces]


@pytest.mark.parametrize(
    ("name", "kind", "paid"),
    [
        ("ParkingMeters2026", "general", True),
        ("standorte-parkscheinautomaten", "general", True),
        ("horodateurs", "general", True),
        ("blue_badge_bays", "disabled", False),
        ("plazas con movilidad reducida", "disabled", False),
        ("carga_y_descarga", "loading", False),
        ("Ladesäulen", "charging", False),
    ],
)
def test_rows_that_say_nothing_are_what_the_name_says_and_the_summary_tells(read, name, kind, paid):
    found = read(name)
    assert kinds(found) == [(kind, paid)]
    assert "file's name" in found.notes[0]


@pytest.mark.parametrize(
    "name", ["perimeter", "within_50_meters", "non-metered", "bays_without_loading", "residential_streets"]
)
def test_other_names_say_nothing(read, name):
    assert kinds(read(name)) == [("general", False)]


def test_rows_that_speak_for_themselves_win_over_the_name(read):
    assert kinds(read("loading", "Type", ["Loading", "General"])) == [("loading", False), ("general", False)]
    assert kinds(read("meters", "Fee", ["yes", "no"])) == [("general", True), ("general", False)]


def test_a_list_with_plugs_is_of_charging_bays(read):
    assert kinds(read("export", "Connector type", ["CCS"])) == [("charging", False)]


@pytest.mark.parametrize("name", ["disabled_bays", "meters"])
def test_the_kind_general_undoes_a_remembered_kind_and_the_names(read, name):
    choices = Choices(kind="loading") | Choices(kind="general")
    found = read(name, "Permit", ["", "K"], choices)
    assert kinds(found) == [("general", False), ("residents", False)]
