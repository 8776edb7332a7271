"""Run the campaign that is kept in datasets/campaign: `python scripts/build_campaign.py FOLDER [JOBS]`.

Every polimi plan, so that none is picked for its result; five runs each, replayed by each of `METHODS`.
"""

import sys

from rawseeds_bench.cli.main import main
from rawseeds_bench.datasets.plans import registered_plans

METHODS = ("odometry", "scan-matching", "rbpf")

if __name__ == "__main__":
    folder, *jobs = sys.argv[1:]
    plans = [name for name, plan in registered_plans().items() if plan.collection == "polimi"]
    options = [*(f"--method={method}" for method in METHODS), *(f"--jobs={count}" for count in jobs)]
    main(["simulate", *plans, *options, "--setting=realistic", "--runs=5", "--seed=0", f"--out={folder}"])
