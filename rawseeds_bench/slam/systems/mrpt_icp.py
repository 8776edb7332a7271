"""MRPT's `icp-slam`: each scan is matched to one map of the whole run."""

from rawseeds_bench.slam.methods.method import Method
from rawseeds_bench.slam.systems.adapter import KeyScans, Options
from rawseeds_bench.slam.systems.mrpt import MAIN, MATCHING, MrptProgram

PROGRAM = MrptProgram("icp-slam", KeyScans(0.1, 0.05, 30.0), pose_columns=(1, 2, 3), time_column=0)
OPTIONS: Options = {
    "ICP": {**MATCHING, "maxIterations": 80, "skip_cov_calculation": 1},
    MAIN: {
        "localizationLinDistance": 0,  # It matches every scan that it is given.
        "localizationAngDistance": 0,
        "insertionLinDistance": 1,
        "insertionAngDistance": 45,
        "minICPgoodnessToAccept": 0.5,
        "pointsMap_count": 1,
    },
    f"{MAIN}_pointsMap_00_insertOpts": {"minDistBetweenLaserPoints": 0.05, "isPlanarMap": 1},
}
_TEXT = (
    "Point-to-point ICP against one map of points for the whole run. It revises no pose, so a loop closes only if "
    "the robot comes back within the matcher's reach. The search began from MRPT's `icp-slam_demo_classic.ini`."
)

METHOD = Method(
    lambda recording, settings: PROGRAM.run(recording, settings, OPTIONS),
    lambda _: PROGRAM.describe(_TEXT, OPTIONS),
    system=PROGRAM.system,
)
