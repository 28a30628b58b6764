"""Saved figures, and charts in a page."""

import xml.etree.ElementTree as ET
from itertools import combinations

import numpy as np
import pytest
from matplotlib import rc_context
from matplotlib.image import imread

from termfit.reports.charts import chart
from termfit.reports.look import new_figure, save_figure, styled, titled


def test_a_figure_drawn_once_has_the_pixels_that_matplotlib_saves(tmp_path):
    def figure():
        ax = styled(new_figure(3, 2).subplots(), "Years", "Rate, %")
        ax.plot([0, 30], [-0.125, 4])
        return ax.figure

    save_figure(figure(), tmp_path / "ours.png")
    with rc_context({"text.hinting": "no_hinting"}):
        figure().savefig(tmp_path / "theirs.png", dpi=130)
    assert np.array_equal(imread(tmp_path / "ours.png"), imread(tmp_path / "theirs.png"))


@pytest.mark.parametrize("font_size", [8, 10, 16])
@pytest.mark.parametrize("tick", ["0", "-12345.5", "A bond with a very long name"])
def test_a_plain_figure_has_room_for_every_label(tmp_path, font_size, tick):
    with rc_context({"font.size": font_size}):
        figure = new_figure(14, 5, plain=True)
        for ax in figure.subplots(1, 2):
            titled(styled(ax, "Years", "Rate, %"), "Gilts").set(xlim=(0, 30))
            ax.set_yticks([0.5], [tick])
        save_figure(figure, tmp_path / "plain.png")
    ticks = [[*ax.get_xticklabels(), *ax.get_yticklabels()] for ax in figure.axes]
    labels = [[ax.xaxis.label, ax.yaxis.label] for ax in figure.axes]
    boxes = [text.get_window_extent() for texts in ticks + labels for text in texts]
    boxes += [ax.bbox for ax in figure.axes]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    whole = [ax.get_tightbbox().corners() for ax in figure.axes]
    assert all(figure.bbox.contains(x, y) for corners in whole for x, y in corners)


@pytest.mark.parametrize(
    ("low", "high", "point", "label"),
    [
        (-1, 4, -1, "\N{MINUS SIGN}1"),
        (4.0001, 4.0005, 4.0003, "4.00030"),
        (0, 4e7, 2e7, "20000000"),
    ],
)
def test_a_charts_labels_stand_level_with_the_values_that_they_name(low, high, point, label):
    def draw(ax):
        styled(ax, "<Years>", "Rate, %").set(xlim=(100, 130), ylim=(low, high))
        ax.plot([120], [point], "o")

    svg = ET.fromstring(chart(draw, "A point").replace("xlink:", ""))
    texts, dot = {text.text: text for text in svg.iter("text")}, svg.find(".//use")
    assert float(texts["120"].get("x")) == pytest.approx(float(dot.get("x")), abs=0.01)
    assert float(texts[label].get("y")) == pytest.approx(float(dot.get("y")), abs=0.01)
    assert {"<Years>", "Rate, %"} <= set(texts)
