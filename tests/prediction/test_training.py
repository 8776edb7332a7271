import numpy as np
import pytest
from sklearn.feature_selection import f_regression
from sklearn.linear_model import ElasticNet, Ridge
from sklearn.preprocessing import StandardScaler

from rawseeds_bench.core.errors import InputError
from rawseeds_bench.formats.table import write_table
from rawseeds_bench.plans.features.table import FEATURES
from rawseeds_bench.prediction.floors import building_of
from rawseeds_bench.prediction.regression import SIZE_FEATURES, families
from rawseeds_bench.prediction.training import train
from rawseeds_bench.prediction.validation import Forecasts, TrainingRows, cross_validate, held_out_folds

MEAN = "translation_mean_m"


@pytest.fixture
def rng():
    return np.random.default_rng(5)


@pytest.fixture
def trained(tmp_path):
    def run(columns, repeats=2):
        write_table(tmp_path / "errors.csv", list(columns), zip(*columns.values(), strict=True))
        return train(tmp_path / "errors.csv", repeats=repeats)

    return run


def test_the_thesis_line_is_reproduced():
    realistic = train("thesis", ["voronoi_traversal_distance_m"], repeats=1).sets[0]
    line = realistic.components[MEAN].models["line"]
    assert (realistic.setting, len(realistic.components[MEAN].held_out)) == ("realistic", 100)
    assert line.coefficients["voronoi_traversal_distance_m"] == pytest.approx(7.202e-4, abs=5e-8)
    assert line.intercept == pytest.approx(0.1183, abs=5e-5)


def test_the_fits_agree_with_scikit_learn(rng):
    x = rng.uniform(1, 100, (60, 6))
    y = 5 + x @ [0.05, 0, 0.02, 0, 0.01, 0] + rng.normal(0, 0.1, 60)
    power, line, net, voted, _ = families(SIZE_FEATURES, 60)
    z, logs = StandardScaler().fit_transform(x), StandardScaler().fit_transform(np.log1p(x))

    index = net.tunings.index({"l1_ratio": 0.5, "alpha": 0.1})
    expected = ElasticNet(alpha=0.1, l1_ratio=0.5).fit(z, y / y.std()).predict(z) * y.std()
    assert net.fit(x, y).predict(x)[:, index] == pytest.approx(expected, rel=1e-3)
    expected = np.exp(Ridge(alpha=power.tunings[8]["ridge_penalty"]).fit(logs, np.log(y)).predict(logs))
    assert power.fit(x, y).predict(x)[:, 8] == pytest.approx(expected)
    assert line.fit(x, y).coefficients[2, 2] == pytest.approx(np.polyfit(x[:, 2], y, 1)[0])
    assert set(np.flatnonzero(voted.fit(x, y).coefficients[:, 1])) == set(
        f_regression(x, y)[0].argsort()[-2:]
    )


def test_the_figures_follow_their_formulas():
    forecasts = Forecasts(np.array([[1.0, 2, 4, 3]]), np.full((1, 4), 1.5))
    figures = forecasts.validation(TrainingRows(np.empty((4, 0)), np.array([1.0, 2, 3, 6]), np.arange(4)))
    assert (figures.rmse, figures.r2) == pytest.approx((2.5**0.5, 1 - 10 / 14))
    assert figures.nrmse == pytest.approx(2.5**0.5 / 5)
    assert (figures.median_percentage_error, figures.interval_coverage) == pytest.approx((100 / 6, 0.75))


def test_floors_of_a_building_share_a_fold(rng):
    buildings = rng.integers(0, 12, 50)
    folds = list(held_out_folds(buildings, rng))
    assert (np.sum(folds, axis=0) == 1).all()
    assert all(not set(buildings[fold]) & set(buildings[~fold]) for fold in folds)
    for floors in (
        ("Sabadell1_updated", "Sabadell3_updated"),
        ("11-0", "11-4"),
        ("Val_P0", "Val_P1"),
        ("a", "a_3"),
    ):
        assert len(set(map(building_of, floors))) == 1
    assert len(set(map(building_of, ("11-0", "41-0", "E18-1", "E55-1", "lab_a", "lab_f", "12", "13")))) == 8


def test_a_buildings_own_errors_reach_none_of_its_forecasts(rng):
    x, y, buildings = rng.uniform(1, 9, (30, 6)), rng.uniform(1, 2, 30), np.arange(30) // 2
    results = [
        cross_validate(families(SIZE_FEATURES, 30), TrainingRows(x, errors, buildings), 1, 0)
        for errors in (y, np.where(buildings == 0, 50, y))
    ]
    for before, after in zip(*([result.default, *result.tuned.values()] for result in results), strict=True):
        assert np.array_equal(before.values[:, :2], after.values[:, :2])
        assert np.array_equal(before.interval_factors[:, :2], after.interval_factors[:, :2])
        assert not np.array_equal(before.values, after.values)


def test_noise_is_no_better_than_the_mean(trained, rng):
    columns = {name: rng.uniform(1, 9, 40) for name in FEATURES} | {MEAN: rng.uniform(1, 2, 40)}
    result = trained(columns).sets[0].components[MEAN]
    assert not result.validation.better_than_mean
    assert not any(
        result.models[name].validation.better_than_mean for name in ("line", "f-regression", "elastic-net")
    )


def test_a_power_law_is_recovered_and_its_intervals_hold(trained, rng):
    area = rng.uniform(200, 9000, 300)
    result = (
        trained({"area_m2": area, MEAN: 0.01 * area**0.5 * rng.lognormal(0, 0.1, 300)})
        .sets[0]
        .components[MEAN]
    )
    assert result.default == "power-law"
    assert result.models["power-law"].coefficients["area_m2"] == pytest.approx(0.5, abs=0.03)
    assert result.models["power-law"].interval_factor == pytest.approx(np.exp(0.1645), abs=0.025)
    assert 0.87 < result.validation.interval_coverage < 0.94
    assert result.ranges["area_m2"] == (area.min(), area.max())


def test_a_clearly_better_family_becomes_the_default(trained, rng):
    rooms = rng.integers(5, 80, 40)
    columns = {"area_m2": rng.uniform(200, 900, 40), "room_count": rooms, "wall_ratio": np.ones(40)}
    result = trained(columns | {MEAN: 0.01 * rooms + rng.normal(0, 0.005, 40)}).sets[0].components[MEAN]
    assert result.models[result.default].coefficients["room_count"] == pytest.approx(0.01, rel=0.03)
    assert result.validation.r2 > 0.99
    assert not result.models["line:wall_ratio"].coefficients


def test_what_cannot_be_modelled_is_named(trained):
    sizes = np.arange(1.0, 11)
    columns = {
        "name": [f"plan{n}" for n in range(10)],
        "area_m2": sizes,
        MEAN: sizes,
        "translation_std_m": 0 * sizes,
    }
    training = trained(columns)
    assert list(training.sets[0].components) == [MEAN]
    for words in ("no model of translation_std_m", "10 floors are few", "a building of its own"):
        assert any(words in warning for warning in training.warnings)
    with pytest.raises(InputError, match="8 floors"):
        trained({"area_m2": sizes[:4], MEAN: sizes[:4]})
    with pytest.raises(InputError, match="5 different buildings"):
        trained({"building": ["a", "b"] * 5, "area_m2": sizes, MEAN: sizes})
