"""MRPT's `rbpf-slam`: a particle filter with a map of points for each particle."""

from dataclasses import replace

from rawseeds_bench.core import Recording
from rawseeds_bench.slam.methods.method import Method
from rawseeds_bench.slam.result import SlamResult
from rawseeds_bench.slam.settings import SlamSettings
from rawseeds_bench.slam.systems.adapter import KeyScans, Options
from rawseeds_bench.slam.systems.mrpt import MAIN, MATCHING, MrptProgram

PROGRAM = MrptProgram(
    "rbpf-slam", KeyScans(0.4, 0.17, 30.0), (1, 2, 4), time_column=1, final_path="most_likely_path.txt"
)
PARTICLES = 5
_TEXT = (
    "A Rao-Blackwellized particle filter with an ICP proposal and a map of points for each particle. The "
    "trajectory is the most likely particle's at the end, which it writes to 0.001 m and rad, with each correction "
    "spread over the motion that led to it. The search began from MRPT's `gridmapping_RBPF_ICPbased_intel.ini`, "
    f"which has 10 particles and an update every 0.2 m. Our processor time limited it to {PARTICLES} particles and "
    "fewer updates, and kept the search short. More might close more loops."
)


def _options(settings: SlamSettings) -> Options:
    return {
        MAIN: {
            "RANDOM_SEED": settings.seed % 2**31,
            "sampleSize": PARTICLES,
            "PF_algorithm": 2,  # A proposal by ICP,
            "pfOptimalProposal_mapSelection": 3,  # against the map of points.
            "adaptiveSampleSize": 0,
            "resamplingMethod": 0,
            "BETA": 0.5,
            "localizeLinDistance": -1,  # It updates at every scan that it is given.
            "localizeAngDistance_deg": -1,
            "insertionLinDistance": 1.5,
            "insertionAngDistance_deg": 45,
            "pointsMap_count": 1,
            **MATCHING,
            "maxIterations": 60,
            "ICP_covariance_method": "icpCovLinealMSE",
            "ICPGlobalAlign_MinQuality": 0.8,
        },
        f"{MAIN}_pointsMap_00_insertOpts": {"minDistBetweenLaserPoints": 0.1, "isPlanarMap": 1},
        f"{MAIN}_pointsMap_00_likelihoodOpts": {
            "max_corr_distance": 0.3,
            "sigma_dist": 0.05,
            "decimation": 3,
        },
    }


def _run(recording: Recording, settings: SlamSettings) -> SlamResult:
    result = PROGRAM.run(recording, settings, _options(settings))
    if settings.particles in (PARTICLES, SlamSettings().particles):
        return result
    ignored = f"mrpt-rbpf always has {PARTICLES} particles, not the {settings.particles} that were asked for."
    return replace(result, warnings=(*result.warnings, ignored))


METHOD = Method(_run, lambda settings: PROGRAM.describe(_TEXT, _options(settings)), system=PROGRAM.system)
