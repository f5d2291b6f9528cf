"""One small list of spaces, saved in every way."""

import io
import json
import sqlite3
import zipfile

import numpy as np
import openpyxl
import pyproj
import pytest
import shapely
from pyogrio import raw

from parking.importers.city import files, records, sources
from parking.importers.city.formats import gis
from parking.importers.city.records import Choices
from parking.lib.errors import Refusal
from tests.support import services

HEADERS = ["ID", "Straße", "Capacity", "Type", "Latitude", "Longitude"]
ROWS = [
    ["a1", "Müllerstraße", "2", "gebührenpflichtig", "52.5018", "13.4035"],
    ["a2", "Rue Étienne", "1", "Ladezone", "52.5036", "13.4041"],
]
EXPECTED = [
    ("a1", "Müllerstraße", 2, True, "general", 13.4035, 52.5018),
    ("a2", "Rue Étienne", 1, False, "loading", 13.4041, 52.5036),
]
UTM = pyproj.Transformer.from_crs(4326, 25833, always_xy=True)


def text(rows, delimiter=","):
    return "".join(
        delimiter.join(f'"{c}"'.replace('""', "") if delimiter in c else c for c in row) + "\n"
        for row in rows
    )


def with_position(header, cell):
    return [[*HEADERS[:4], header], *([*row[:4], cell(*row[4:])] for row in ROWS)]


def workbook(rows):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(data)
    return data.getvalue()


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def by_gdal(folder, name):
    points = shapely.to_wkb([shapely.Point(UTM.transform(float(row[5]), float(row[4]))) for row in ROWS])
    columns = [np.array(column, dtype=object) for column in list(zip(*ROWS, strict=True))[:4]]
    raw.write(
        folder / name,
        points,
        columns,
        HEADERS[:4],
        geometry_type="Point",
        crs="EPSG:25833",
        driver="KML" if ".kml" in name else None,
    )
    return (
        zipped({f"in/{p.name}": p.read_bytes() for p in folder.glob("layer.*")})
        if ".shp" in name
        else (folder / name).read_bytes()
    )


def seen(path, data, region=None, **choices):
    path.write_bytes(data.encode() if isinstance(data, str) else data)
    pieces = files.read(path, Choices(**choices), region).pieces
    return [
        (
            p.external_id,
            p.street,
            p.capacity,
            p.rules.paid,
            p.rules.kind,
            round(p.shape.centroid.x, 6),
            round(p.shape.centroid.y, 6),
        )
        for p in pieces
    ]


CLEAN, COMMAS = text([HEADERS, *ROWS]), [HEADERS, *([cell.replace(".", ",") for cell in row] for row in ROWS)]
SAVED = {
    "clean": CLEAN,
    **{encoding: CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")},
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "tabs": text([HEADERS, *ROWS], "\t"),
    "semicolons and decimal commas": text(COMMAS, ";"),
    "quoted decimal commas": text(COMMAS),
    "Excel's hint": "sep=;\n" + text(COMMAS, ";"),
    "case and stray spaces": text(
        [[f" {header.upper()} " for header in HEADERS], *([f" {c} " for c in row] for row in ROWS)]
    ),
    "a title and empty rows": text([["Spaces, as of May"], [], HEADERS, [""] * 6, ROWS[0], [], ROWS[1]]),
    "a pair in a cell": text(with_position("Where", lambda lat, lon: f"({lat}, {lon})")),
    "WKT": text(with_position("odd", lambda lat, lon: f"point ({lon} {lat})")),
    "GeoJSON in a cell": text(
        with_position("geo", lambda lat, lon: f'{{"type": "Point", "coordinates": [{lon}, {lat}]}}'), ";"
    ),
    "degrees beside metres": text([["X", "Y", *HEADERS], *(["391000", "5818000", *row] for row in ROWS)]),
    "unknown headers": text([[*HEADERS[:4], "a", "b"], *ROWS]),
    "xlsx of text": workbook([["Title"], [], HEADERS, *ROWS]),
    "xlsx of numbers": workbook(
        [HEADERS, *([*row[:2], int(row[2]), row[3], float(row[4]), float(row[5])] for row in ROWS)]
    ),
    "zipped CSV": zipped({"spaces.csv": CLEAN}),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, way):
    assert seen(tmp_path / "file", SAVED[way]) == EXPECTED


TYPED = {
    "no-break spaces": lambda cell: cell.replace(" ", "\xa0"),
    "narrow no-break spaces": lambda cell: cell.replace(" ", "\u202f"),
    "invisible marks": lambda cell: f"\u200e{cell[:2]}\u200b{cell[2:]}",
    "full width": lambda cell: cell.translate({code: code + 0xFEE0 for code in range(0x21, 0x7F)}),
}


@pytest.mark.parametrize("way", TYPED)
@pytest.mark.parametrize("saved", ["csv", "xlsx", "geojson"])
def test_characters_that_only_look_ordinary_change_no_rule(tmp_path, way, saved):
    def read(typed):
        cells = {"id": "a1", "street": "High Street", "capacity": "2", "hours": "2HR Pas Mon-Fri 0900-1900"}
        cells = {header: typed(cell) for header, cell in cells.items()}
        rows = [[*cells, "where"], [*cells.values(), typed("POINT (13.4035 52.5018)")]]
        point = {"type": "Point", "coordinates": [13.4035, 52.5018]}
        forms = {
            "csv": text(rows).encode(),
            "xlsx": workbook(rows),
            "geojson": json.dumps({"type": "Feature", "geometry": point, "properties": cells}).encode(),
        }
        (tmp_path / "file").write_bytes(forms[saved])
        [piece] = files.read(tmp_path / "file", Choices()).pieces
        return piece.external_id, piece.street, piece.capacity, piece.shape.wkt, piece.rules

    *facts, rules = read(TYPED[way])
    assert facts == ["a1", "High Street", 2, "POINT (13.4035 52.5018)"]
    assert ("Mo-Fr 09:00-19:00", 120) in [(rule.when, rule.max_stay_minutes) for rule in rules.rules]
    assert rules == read(str)[-1]


@pytest.mark.parametrize("name", ["layer.shp", "layer.gpkg", "layer.geojson", "layer.kml"])
def test_a_gis_file_reads_the_same_and_is_refused_when_cut_short(tmp_path, name):
    data = by_gdal(tmp_path, name)
    assert seen(tmp_path / "file", data) == EXPECTED
    with pytest.raises(Refusal, match=r"cut short|damaged"):
        seen(tmp_path / "file", data[: len(data) // 2])


def test_a_central_european_code_page_is_told_from_the_western_one(tmp_path):
    names = ["Świętokrzyska", "Marszałkowska", "Żelazna", "Długa", "Książęca"]
    data = text([["ulica", "lat", "lon"], *([name, "52.2", "21.0"] for name in names)]).encode("cp1250")
    assert [row[1] for row in seen(tmp_path / "file", data)] == names


def test_projected_coordinates_with_no_system_get_a_suggestion_that_works(tmp_path, region):
    rows = ([*row[:4], *(f"{v:.2f}" for v in UTM.transform(float(row[5]), float(row[4])))] for row in ROWS)
    data = text([[*HEADERS[:4], "Rechtswert", "Hochwert"], *rows])
    with pytest.raises(Refusal, match=r"projected, not degrees.*land in Town.*--crs EPSG:25833"):
        seen(tmp_path / "file", data, region)
    assert seen(tmp_path / "file", data, region, crs="EPSG:25833") == EXPECTED


def test_swapped_columns_are_noticed_and_the_remedy_works(tmp_path, region):
    data = text([[*HEADERS[:4], "lon", "lat"], *ROWS])
    with pytest.raises(Refusal, match=r'swapped.*land in Town.*"lat=lon"'):
        seen(tmp_path / "file", data, region)
    assert seen(tmp_path / "file", data, region, columns={"lat": ["lon"], "lon": ["lat"]}) == EXPECTED


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        ("lat,lon\n", "no rows"),
        ("52.5,13.4\n52.6,13.5\n", "no row of headers"),
        ("name,day\nMain,Monday\n", "no position"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary|damaged"),
        ('{"a": 1}', "not GeoJSON"),
        ("[" * 2 + "{" * 50_000, "headers|position|rows"),
        (
            "<OGRVRTDataSource><SrcDataSource>other.csv</SrcDataSource></OGRVRTDataSource>",
            "no KML placemarks",
        ),
        (
            '<!DOCTYPE k [<!ENTITY x SYSTEM "other.csv">]><kml><Placemark><name>&x;</name></Placemark></kml>',
            "document type",
        ),
        (zipped({"a.shp": "<OGRVRTDataSource/>", "a.shx": "", "a.dbf": ""}), "not a Shapefile"),
        (zipped({"a.shp": ""}), "lacks its .shx"),
        (
            json.dumps(
                {
                    "crs": {"properties": {"name": "+init=other.csv:1"}},
                    "geometry": {"type": "Point", "coordinates": [4e5, 5e6]},
                }
            ),
            "not a coordinate system",
        ),
    ],
    ids=range(12),
)
def test_what_is_no_list_of_spaces_or_points_at_another_file_is_refused(tmp_path, data, cause):
    (tmp_path / "other.csv").write_text(CLEAN)
    with pytest.raises(Refusal, match=cause):
        seen(tmp_path / "file", data)


def test_a_geopackage_whose_layer_is_a_view_is_refused(tmp_path):
    by_gdal(tmp_path, "layer.gpkg")
    with sqlite3.connect(tmp_path / "layer.gpkg") as database:
        database.executescript(
            "CREATE VIEW v AS SELECT * FROM layer; UPDATE gpkg_geometry_columns SET table_name = 'v'"
        )
    with pytest.raises(Refusal, match="no plain table"):
        files.opened(tmp_path / "layer.gpkg")


def test_each_limit_refuses(tmp_path, monkeypatch):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD1000000"] = "x"
    book.save(data)
    with pytest.raises(Refusal, match="cells"):
        seen(tmp_path / "file", data.getvalue())
    monkeypatch.setattr(files, "MOST_UNPACKED_MB", 1)
    with pytest.raises(Refusal, match="once unpacked"):
        seen(tmp_path / "file", zipped({"a.csv": " " * 3_000_000}))
    monkeypatch.setattr(gis, "MOST_VERTICES", 1)
    with pytest.raises(Refusal, match="vertices"):
        seen(tmp_path / "file", by_gdal(tmp_path, "layer.geojson"))


def test_no_zip_unpacks_past_the_limit_by_hiding_splitting_or_misstating_its_members(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MOST_UNPACKED_MB", 1)
    with pytest.raises(Refusal, match="once unpacked"):
        seen(
            tmp_path / "file", zipped({"xl/workbook.xml": "", "xl/worksheets/__MACOSX.xml": " " * 3_000_000})
        )

    (tmp_path / "page").write_bytes(zipped({"a.json": " " * 1_000_000}))
    with pytest.raises(Refusal, match="once unpacked"):
        files.read(tmp_path / "page", Choices(), more=[tmp_path / "page"] * 2)

    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 3_000_000)
        archive.infolist()[0].file_size = 10
    with pytest.raises(Refusal, match=r"damaged: Bad .* 'xl/workbook\.xml'"):
        seen(tmp_path / "file", data.getvalue())


RULED = [
    ["Space ID", "Bay Type", "Rate", "Hours", "MaxStay", "Permits", "Tow Away", "Gebühr Info", "lat", "lon"],
    ["1", "PaidParking", "1.50", "Mon-Sat {day}", "90", "", "Mon-Fri {rush}", "", "52.5018", "13.4035"],
    ["2", "Permit holders only", "", "Mon-Fri {day}", "", "Zone K", "None", "", "52.5019", "13.4035"],
    ["3", "Gebührenfrei", "", "", "2 Hours", "", "", "", "52.5020", "13.4035"],
]
SPELLINGS = [
    {"day": "08:00-18:00", "rush": "16:30-18:00"},
    {"day": "8am-6pm", "rush": "4:30pm-6pm"},
    {"day": "8:00 A.M. to 6:00 P.M.", "rush": "4:30 PM – 6:00 PM"},
    {"day": "0800-1800", "rush": "1630-1800"},
    {"day": "8-18 Uhr", "rush": "16.30-18 Uhr"},
    {"day": "8h-18h", "rush": "16h30-18h"},
]


@pytest.mark.parametrize("spelling", SPELLINGS, ids=lambda each: each["day"])
@pytest.mark.parametrize("case", [str, str.upper, str.lower, str.title])
def test_separator_encoding_case_and_the_spelling_of_times_change_no_rule(tmp_path, spelling, case):
    def rules(spelling, case, delimiter, encoding):
        rows = [[case(cell.format(**spelling)) for cell in row] for row in RULED]
        (tmp_path / "file").write_bytes(text(rows, delimiter).encode(encoding))
        return [piece.rules for piece in files.read(tmp_path / "file", Choices()).pieces]

    expected = rules(SPELLINGS[0], str, ",", "utf-8")
    assert [(each.paid, each.kind, each.unread) for each in expected] == [
        (True, "general", []),
        (False, "residents", []),
        (False, "general", []),
    ]
    for delimiter, encoding in ((";", "cp1252"), ("\t", "utf-16"), ("|", "utf-8-sig")):
        assert rules(spelling, case, delimiter, encoding) == expected


BOSTON = 6955, 6954, {records.NO_POSITION: 1}
REAL = {
    "columbus_meters.csv": (5663, 4402, {records.REMOVED: 914}),
    "nyc_meters.csv": (15_406, 13_265, {records.OFF_STREET: 169}),
    **dict.fromkeys(["boston_meters.csv", "boston_meters.xlsx", "boston_meters_shp.zip"], BOSTON),
    "melbourne_bays.csv": (23_864, 23_864, {}),
    "paris_emplacements.csv": (9198, 10_140, {}),
    "friedrichshafen_curb_lines.csv": (1697, None, {records.NO_PARKING: 16}),
    "esslingen_polygons_epsg25832.geojson": (250, None, {records.NO_POSITION: 6}),
    "berlin_neukoelln_parking_lines.geojson": (5210, 43_863, {}),
}


@pytest.mark.parametrize("name", REAL)
def test_real_files_give_their_known_counts(name):
    rows, spaces, skipped = REAL[name]
    result = sources.check(services.sample(f"curb/{name}"), Choices())
    found = result.summary()
    assert (
        found["rows"],
        spaces in (None, found["spaces"]),
        skipped.items() <= found["skipped"].items(),
    ) == (rows, True, True)
    assert {row for piece in result.reading.pieces for row in piece.rows} | set(
        result.reading.skipped
    ) == set(range(rows))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "active", "with_terms"),
    [
        ("columbus_meters.csv", 4402, 4402),
        ("boston_meters.csv", 6954, 6954),
        ("boston_meters.xlsx", 6954, 6954),
        ("boston_meters_shp.zip", 6954, 6954),
        ("san_diego_meters.csv", 3701, 3701),
        ("arlington_meters.csv", 1403, 1403),
        ("kehl.geojson", 235, 79),
    ],
)
def test_nine_in_ten_active_rows_of_real_files_come_in_with_their_rules(name, active, with_terms):
    pieces = files.read(services.sample(f"curb/{name}"), Choices()).pieces
    offered = [piece.rules for piece in pieces if not piece.rules.unread and piece.rules.rules]
    limited = [each for each in offered if any(rule.max_stay_minutes and rule.when for rule in each.rules)]
    assert len(offered) >= 0.9 * active
    assert len(limited) >= 0.9 * with_terms


def test_bostons_three_forms_agree():
    names = "boston_meters.csv", "boston_meters.xlsx", "boston_meters_shp.zip"
    readings = [files.read(services.sample(f"curb/{name}"), Choices()).pieces for name in names]
    assert (
        len(
            {
                tuple(
                    (p.external_id, round(p.shape.centroid.x, 6), round(p.shape.centroid.y, 6), p.rules)
                    for p in each
                )
                for each in readings
            }
        )
        == 1
    )
