import math
from collections import Counter

import networkx
import numpy as np
import pytest
from PIL import Image

from rawseeds_bench.core.errors import InputError
from rawseeds_bench.plans.features import graph_measures
from rawseeds_bench.plans.features.analysis import PlanAnalysis
from rawseeds_bench.plans.features.graph import edge_matrix
from rawseeds_bench.plans.features.graph_measures import GraphMeasures
from rawseeds_bench.plans.features.table import FEATURES, compute_features
from rawseeds_bench.plans.loading.files import load_plan
from tests.plans.sketches import FLAT_AREA_M2, flat, painted, plan_of, school


def measures_of(graph):
    edges = np.array(graph.edges, dtype=int).reshape(-1, 2)
    return GraphMeasures(edge_matrix(len(graph), edges, np.ones(len(edges))))


def test_the_thesis_has_41_features():
    groups = Counter(feature.group for feature in FEATURES.values())
    assert (groups["geometry"], groups["room_graph"], groups["voronoi"]) == (8, 15, 18)


def test_geometry_of_two_rooms():
    expected = {
        "area_m2": FLAT_AREA_M2,
        "perimeter_m": 2 * (14 + 8),
        "wall_ratio": 8 / 14,
        "room_count": 2,
        "room_perimeter_sum_m": 28 + 31.6,
        "room_area_mean_m2": FLAT_AREA_M2 / 2,
        "room_perimeter_mean_m": 29.8,
        "room_wall_ratio_mean": (6 / 8 + 7.8 / 8) / 2,
        "room_graph_edges": 1,
        "room_graph_diameter": 1,
    }
    assert compute_features(plan_of(flat()), expected) == pytest.approx(expected, rel=0.02)


def test_the_spread_of_a_square_is_the_known_constant():
    spread = compute_features(plan_of(painted((22, 22), (1, 1, 21, 21, 255))), ["floor_spread_m"])
    assert spread["floor_spread_m"] == pytest.approx(0.5214 * 20, rel=0.002)


def test_graph_measures_agree_with_networkx():
    graph = networkx.connected_watts_strogatz_graph(40, 4, 0.3, seed=1)
    ours = measures_of(graph)
    assert (ours.diameter, ours.radius) == (networkx.diameter(graph), networkx.radius(graph))
    assert ours.mean_path == pytest.approx(networkx.average_shortest_path_length(graph))
    assert ours.density == pytest.approx(networkx.density(graph))
    for name in ("betweenness", "closeness", "eigenvector", "katz"):
        theirs = getattr(networkx, f"{name}_centrality")(graph)
        assert getattr(ours, name) == pytest.approx([theirs[node] for node in range(40)], abs=1e-3)


def test_the_shortcuts_for_large_graphs_are_close(monkeypatch):
    graph = networkx.random_labeled_tree(300, seed=2)
    exact = measures_of(graph)
    expected = exact.betweenness.mean(), exact.betweenness.std(), exact.eigenvector.std()
    monkeypatch.setattr(graph_measures, "_BETWEENNESS_VISITS", 300 * 100)
    monkeypatch.setattr(graph_measures, "_DENSE_UP_TO_NODES", 10)
    quick = measures_of(graph)
    assert (quick.betweenness.mean(), quick.betweenness.std(), quick.eigenvector.std()) == pytest.approx(
        expected, rel=0.05
    )


def test_awkward_graphs_have_defined_values():
    assert (measures_of(networkx.star_graph(150)).katz > 0).all()
    assert measures_of(networkx.empty_graph(3)).diameter == 0
    apart = measures_of(networkx.disjoint_union(networkx.path_graph(2), networkx.path_graph(5)))
    assert (apart.nodes, apart.terminals, apart.diameter) == (7, 4, 4)


def disc(outer_m, inner_m=-1):
    radius_m = np.hypot(*np.mgrid[-130:130, -130:130]) * 0.05
    return np.where((radius_m < outer_m) & (radius_m > inner_m), 255, 0).astype(np.uint8)


@pytest.mark.parametrize(
    "grey",
    [
        painted((4, 4), (1, 1, 2.5, 2.5, 255)),
        painted((40, 3), (1, 1, 39, 1.7, 255)),
        disc(5),
        disc(0.9),
        disc(6, 4.5),
    ],
    ids=["closet", "corridor", "round", "small and round", "ring"],
)
def test_a_single_space_has_every_feature(grey):
    values = compute_features(plan_of(grey))
    assert all(math.isfinite(value) and value >= 0 for value in values.values())
    assert (values["room_count"], values["room_graph_edges"], values["room_graph_closeness_mean"]) == (
        1,
        0,
        0,
    )


def test_only_what_is_asked_for_is_computed():
    analysis = PlanAnalysis(plan_of(flat()))
    assert list(compute_features(analysis, ["voronoi_length_m", "area_m2"])) == [
        "voronoi_length_m",
        "area_m2",
    ]
    assert not {"rooms", "traversal", "voronoi_graph"} & set(vars(analysis))
    with pytest.raises(InputError, match="nearest are area_m2"):
        compute_features(analysis, ["area"])


def test_features_follow_the_building_and_not_its_pixels(tmp_path):
    def features(image, resolution_m):
        image.save(tmp_path / "plan.png")
        return compute_features(
            load_plan(tmp_path / "plan.png", resolution_m), ["area_m2", "perimeter_m", "extent"]
        )

    image = Image.fromarray(school())
    expected = pytest.approx(features(image, 0.05), rel=0.05)
    assert features(image.rotate(30, Image.Resampling.BILINEAR, expand=True), 0.05) == expected
    assert features(image.transpose(Image.Transpose.FLIP_LEFT_RIGHT), 0.05) == expected
    assert features(image.reduce(2), 0.1) == expected
    assert (
        features(image.resize((image.width * 3, image.height * 3), Image.Resampling.NEAREST), 0.05 / 3)
        == expected
    )


def test_a_plan_of_absurd_extent_is_refused(tmp_path):
    Image.fromarray(np.pad(np.full((1100, 1100), 255, np.uint8), 2)).save(tmp_path / "plan.png")
    with pytest.raises(InputError, match="past the limit"):
        compute_features(load_plan(tmp_path / "plan.png", 0.5), ["voronoi_nodes"])
