"""The map, the picture of every stock in every year, colours, and the committee's photos."""

import csv
import io
import re
from itertools import combinations

import numpy as np
import pytest
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from PIL import ExifTags, Image
from scipy.spatial.distance import pdist

from bradan import Project
from bradan.core.methods.kinds import DecisionRule
from bradan.core.registry.registry import Registry
from bradan.reports.badges import badges, contrast
from bradan.reports.content.river_map import projected, spread
from bradan.reports.images import picture
from tests.reports.conftest import put, table
from tests.reports.readers import Page

# What a reader with no green cones sees of linear RGB (Viénot, Brettel and Mollon 1999).
DEUTERANOPIA = np.array([[0.29275, 0.70725, 0], [0.29275, 0.70725, 0], [-0.02234, 0.02234, 1]])


def figure(page, title):
    (found,) = [
        each for each in re.findall(r"(?s)<figure.*?</figure>", page.source) if title in each
    ]
    return found


def test_the_projection_keeps_distances_and_areas():
    centre, km_a_degree = np.array([10.0, 60.0]), 6371 * np.pi / 180
    points = projected(np.array([[10, 60], [10, 61], [10.1, 60]]), centre)
    assert points[0] == pytest.approx([0, 0], abs=1e-6)
    assert points[1] == pytest.approx([0, km_a_degree], abs=0.01)
    assert points[2] == pytest.approx([km_a_degree / 20, 0], abs=0.01)
    corner, east, north = projected(np.array([[30, 70], [30.001, 70], [30, 70.001]]), centre)
    area = np.linalg.det([east - corner, north - corner])
    assert area == pytest.approx((km_a_degree / 1000) ** 2 * np.cos(np.radians(70)), rel=1e-3)


def test_marks_that_crowd_are_moved_apart_and_a_lone_one_is_not():
    points = np.array([[100.0, 100.0]] * 30 + [[20.0, 180.0]])
    marks = spread(points, 5, np.array([200, 200]))
    assert pdist(marks).min() >= 4.99
    assert np.hypot(*(marks - points).T).max() < 20
    assert marks[-1] == pytest.approx(points[-1])


def test_each_river_on_the_map_links_to_its_sheet(written):
    page = Page(written["html"])
    drawn = figure(page, 'id="map"')
    sheets = {attrs["id"] for tag, attrs in page.tags if tag == "article"}
    assert set(re.findall(r'href="#(sheet-[^"]+)"', drawn)) == sheets - {"sheet-twin"}


def test_every_stock_is_a_row_of_the_years(written):
    drawn = figure(Page(written["html"]), "Every stock, year by year")
    assert len(re.findall(r'href="#sheet-', drawn)) == 10
    assert ">North<" in drawn
    # Three rivers and Twin's 1SW fish have enough, and so has #panic() under today's limit.
    assert "Stocks rated “enough” in 2019: 5 of" in drawn


def test_a_new_name_fits_its_row_and_the_old_one_is_given_once(tmp_path):
    project, name = Project.create(tmp_path, "tutorial-simulated"), "Abhainn na Learóige"
    project.load()
    project.assess()
    rivers = "river,aliases,former_names\nAshbeck,Ash Beck,\nGlenmorrow,Glenmorow,\n"
    put(tmp_path, {"data/rivers.csv": f"{rivers}{name},,Owenlarch\n"})
    project.load()
    project.assess()
    page = Page(project.report())
    assert "formerly Owenlarch" in page.source
    assert "Owenlarch · formerly" not in page.source
    drawn = figure(page, "Every stock, year by year")
    (end,) = re.findall(rf'<text[^>]* x="([\d.]+)"[^>]*>{name}<', drawn)
    width, *_ = text_to_path.get_text_width_height_descent(name, FontProperties(size=7), False)
    assert float(end) > width


def test_irelands_rivers_are_on_its_coast_or_else_named(field_data, tmp_path):
    path = field_data / "river-mouths" / "nasco_rivers.csv"
    with path.open(encoding="utf-8", errors="replace", newline="") as file:
        irish = [row for row in csv.DictReader(file) if row["Country"] == "Ireland"]
    mouths = {row["RiverName"]: (row["lat"], row["lon"]) for row in irish}
    project = Project.create(tmp_path, "ireland-2012")
    head, *rivers = csv.reader(io.StringIO((tmp_path / "data/rivers.csv").read_text("utf-8")))
    rows = ([*row, *mouths.get(row[0], ("", ""))] for row in rivers)
    put(tmp_path, {"data/rivers.csv": table([*head, "latitude", "longitude"], *rows)})
    project.load()
    drawn = figure(Page(project.report(run=project.assess({"draws": 64}))), 'id="map"')
    missing = [river for river, *_ in rivers if river not in mouths]
    assert len(re.findall(r'href="#sheet-', drawn)) == len(rivers) - len(missing) > 100
    assert [river for river in missing if river not in drawn.partition("no position:")[2]] == []


def test_every_built_in_rules_statuses_differ_in_shape_and_to_a_colour_blind_reader():
    for rule in Registry.discover(built_in_only=True).of_kind(DecisionRule):
        looks = badges(rule.statuses, {}).values()
        assert len({badge.symbol for badge in looks}) == len(looks)
        assert all(contrast(badge.colour, badge.tint) >= 4.5 for badge in looks)
        fills = [np.array([*bytes.fromhex(b.fill[1:])]) / 255 for b in looks if b.ranked]
        seen = [(DEUTERANOPIA @ fill**2.2).clip(0) ** (1 / 2.2) for fill in fills]
        assert min(np.linalg.norm(a - b) for a, b in combinations(seen, 2)) > 0.15, rule.name


def shown(folder, image, name, **options):
    image.save(folder / name, **options)
    return Image.open(io.BytesIO(picture(folder, folder / name, "", "").content))


@pytest.mark.parametrize("name", ["weir.jpg", "weir.png"])
def test_a_phones_photo_stands_upright_and_does_not_name_its_taker(name, tmp_path):
    tags = Image.Exif()
    tags[ExifTags.Base.Orientation], tags[ExifTags.Base.Artist] = 6, "Somebody"
    photo = Image.new("RGB", (400, 200))
    photo.paste("white", (0, 0, 200, 200))
    upright = shown(tmp_path, photo, name, exif=tags)
    assert upright.size == (200, 400)
    assert min(upright.getpixel((100, 50))) > 250  # its left side is now its top
    assert dict(upright.getexif()) == {}


def test_sixteen_bit_grey_keeps_its_tones(tmp_path):
    tones = np.array([[0, 2570, 25700, 65535]], dtype=np.uint16)
    grey = shown(tmp_path, Image.fromarray(tones), "grey.png").convert("L")
    assert np.asarray(grey).tolist() == [[0, 10, 100, 255]]
