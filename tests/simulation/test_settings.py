import pytest

from rawseeds_bench.core.errors import InputError
from rawseeds_bench.simulation.robot.settings import REALISTIC, open_setting


def test_a_file_changes_only_the_fields_that_it_names(tmp_path):
    path = tmp_path / "short.yaml"
    path.write_text("laser_range_m: 5\nlaser_noise_m: 2e-2\n", encoding="utf-16")
    changes = {"name": "short", "laser_range_m": 5, "laser_noise_m": 0.02}
    assert open_setting(path) == REALISTIC.model_copy(update=changes)


@pytest.mark.parametrize(
    "line", ["laser_range: 5", "speed_m_s: 0", "size_m: .nan", "odometry_model: random", "size_m: yes"]
)
def test_a_bad_field_is_named(tmp_path, line):
    path = tmp_path / "robot.yaml"
    path.write_text(line)
    with pytest.raises(InputError, match=f"robot.yaml.*: {line.split(':')[0]}: "):
        open_setting(path)


def test_an_unknown_name_lists_the_known():
    with pytest.raises(InputError, match="realistic, optimistic"):
        open_setting("pessimistic")
