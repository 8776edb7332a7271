import json
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from rawseeds_bench import FloorPlan, InputError, Setting, predict, simulate, train
from rawseeds_bench.prediction.fixing import fix_map
from rawseeds_bench.prediction.floors import Floor
from rawseeds_bench.prediction.lost import fit_lost
from rawseeds_bench.prediction.measurements import read_measurements
from rawseeds_bench.prediction.models import HeldOut, load_models
from rawseeds_bench.simulation.robot.settings import CHEAP

MEAN = "translation_mean_m"
METHODS = ["scan-matching", "rbpf", "pose-graph"]


def room(length_m, width_m, turn_rad=0.0, name="room", pillar_m=0.0):
    y, x = np.mgrid[: round(20 * (length_m + 4)), : round(20 * (length_m + 4))] / 20 - length_m / 2 - 2
    along = (x + 1j * y) * np.exp(-1j * turn_rad)
    free = (abs(along.real) < length_m / 2) & (abs(along.imag) < width_m / 2) & (abs(along - 1.5) >= pillar_m)
    return FloorPlan(free, ~free, 0.05, (0.0, 0.0), (x[0, 0], y[0, 0]), name)


@pytest.mark.parametrize("turn_rad", [0, 0.4])
def test_a_corridor_is_weak_only_where_the_laser_sees_neither_end(turn_rad):
    corridor = room(30, 2, turn_rad)
    short, long = (
        fix_map(corridor, Setting(laser_range_m=reach, laser_fov_deg=360), 300) for reach in (5, 30)
    )
    from_middle_m = np.hypot(*short.places_m.T)
    assert short.position_m[from_middle_m < 9].min() > 5 * short.position_m[from_middle_m > 11].max()
    assert np.median(long.position_m) < np.median(short.position_m) / 5


@pytest.mark.parametrize("method", METHODS)
def test_a_worse_robot_is_predicted_to_do_worse(method):
    poor = CHEAP.model_copy(update={"name": "poor", "laser_range_m": 4})
    found = [predict("sim-school", method, setting) for setting in (Setting(), "cheap", poor)]
    errors, chances = [p.estimates[MEAN].value for p in found], [p.lost_chance for p in found]
    assert errors == sorted(set(errors))
    assert 0 < chances[0] < chances[1] < chances[2] < 1
    assert [p.setting for p in found] == ["custom", "cheap", "poor"]


def test_the_shipped_models_beat_the_mean_and_the_area_and_their_intervals_hold():
    general = {models.method: models.components[MEAN] for models in load_models() if models.varies_robot}
    assert set(general) == set(METHODS)
    for trained in general.values():
        rivals = (trained.models[name].validation.median_percentage_error for name in ("mean", "area"))
        assert trained.validation.median_percentage_error < min(rivals)
        assert trained.validation.interval_coverage >= 0.85


def test_a_robot_unlike_any_in_training_draws_a_warning():
    found = predict("sim-school", "rbpf", Setting(laser_latency_s=0.1))
    assert not found.estimates[MEAN].in_training_range
    assert "laser_latency_cs is 10 (trained on 0 to 0)" in found.warnings[0]


def test_gmapping_says_that_its_error_is_lag_and_takes_no_other_robot():
    assert "probably lag" in predict("sim-hall").notes[0]
    with pytest.raises(InputError, match="no model for any robot"):
        predict("sim-hall", "gmapping", "cheap")


def test_the_command_takes_a_file_and_draws_the_weak_places(cli, tmp_path):
    (tmp_path / "mine.yaml").write_text("laser_range_m: 4\n")
    picture = tmp_path / "weak.png"
    done = cli(
        "predict",
        "sim-hall",
        "--method",
        "rbpf",
        "--setting",
        tmp_path / "mine.yaml",
        "--picture",
        picture,
        "--json",
    )
    result = json.loads(done.out)
    assert (result["setting"], result["features"]["laser_range_m"]) == ("mine", 4)
    assert 0 < result["lost_chance"] < 1
    pixels = np.asarray(Image.open(picture))[110:].astype(int)
    assert np.mean((pixels[..., 0] > 80) & (pixels[..., 1] < 90)) > 0.03


def test_the_chance_of_getting_lost_is_recovered():
    rng = np.random.default_rng(0)
    errors = np.exp(rng.uniform(-4, 1, 300))
    lost = rng.binomial(5, 1 / (1 + (0.5 / errors) ** 2))
    floors = [Floor(f"f{n}", "m", "s", {}, {}, runs=5, lost_runs=count) for n, count in enumerate(lost)]
    held_out = [
        HeldOut(name="", building=f"b{n}", measured=e, value=e, low=e, high=e) for n, e in enumerate(errors)
    ]
    model = fit_lost(floors, held_out, 0)
    assert [model.chance(error) for error in (0.1, 0.5, 2)] == pytest.approx([1 / 26, 0.5, 16 / 17], abs=0.04)
    assert model.brier < model.brier_of_share / 2
    assert 0 < fit_lost([replace(floor, lost_runs=0) for floor in floors], held_out, 0).chance(1) < 0.001


def test_a_campaign_of_drawn_robots_gives_a_model_for_any_robot(tmp_path):
    plans = [room(7 + n, 4, name=name, pillar_m=0.6) for n, name in enumerate("abcdef")]
    simulate(plans, "odometry", robots=1, runs=1, out=tmp_path, jobs=1)
    report = simulate(plans, "odometry", robots=2, runs=1, out=tmp_path, jobs=1)
    assert len({result.setting for result in report.plans}) == 12
    (models,) = train(tmp_path, ["area_m2"], repeats=1).sets
    assert (models.setting, len(models.components[MEAN].held_out), models.lost.runs) == ("any", 12, 12)
    assert predict(plans[0], setting="cheap", models=[models]).setting == "cheap"


def test_a_campaign_from_before_a_field_existed_does_not_pool_runs_that_set_it(tmp_path):
    simulate(room(5, 3), "odometry", setting=Setting(), runs=1, out=tmp_path, jobs=1)
    manifest = json.loads((tmp_path / "campaign.json").read_text())
    del manifest["settings"]["custom"]["glass_share"]
    (tmp_path / "campaign.json").write_text(json.dumps(manifest))
    with pytest.raises(InputError, match="glass_share"):
        simulate(room(5, 3), "odometry", setting=Setting(glass_share=0.5), runs=2, out=tmp_path, jobs=1)


def test_settings_of_ones_own_keep_their_own_models_however_many(tmp_path):
    plan, names = room(7, 4, pillar_m=0.6), [f"own-{n}" for n in range(10)]
    for name in names:
        simulate(plan, "odometry", setting=Setting(name=name), runs=1, out=tmp_path, jobs=1)
    (measured,) = read_measurements(tmp_path, ["area_m2"])
    assert [(floor.setting, floor.robot) for floor in measured.floors] == [(name, "") for name in names]
