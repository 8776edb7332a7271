"""What an author does to the folder that `init` makes."""

import re

import numpy as np
import yaml

from rawseeds_bench.formats.entry.timing import write_timing
from rawseeds_bench.formats.trajectory import read_trajectory


def edit(folder, **settings):
    path = folder / "submission.yaml"
    path.write_text(yaml.safe_dump(yaml.safe_load(path.read_text()) | settings))


def fill_in(folder, title="Test SLAM"):
    contact = "Tester <tester@example.org>"
    edit(folder, title=title, authors=["Tester"], contact=contact, permanent_contact=contact)
    edit(folder, problem="laser", sensors=["laser", "odometry"], mode="online")
    (folder / "README.md").write_text(re.sub("TODO.*", "Explained.", (folder / "README.md").read_text()))
    seconds = np.arange(1, np.ptp(read_trajectory(folder / "trajectory.csv").trajectory.time_s))
    write_timing(folder / "timing.csv", seconds, 0.1 * seconds)
    return folder
