from collections import Counter

from rawseeds_bench.campaigns.folder import read_manifest, read_runs
from rawseeds_bench.campaigns.plans import pack_plans
from rawseeds_bench.core.files import bundled
from rawseeds_bench.datasets.plans import registered_plans
from rawseeds_bench.simulation.robot.settings import REALISTIC, Setting
from scripts.build_campaign import METHODS

FOLDER = bundled("datasets") / "campaign"


def test_every_polimi_plan_has_five_runs_that_each_of_its_methods_replayed():
    records = read_runs(FOLDER).values()
    polimi = [name for name, plan in registered_plans().items() if plan.collection == "polimi"]
    expected = {(name, method): 5 for name in polimi for method in METHODS}
    assert Counter((row.plan, row.method) for row in records if not row.failure) == expected
    assert len({(row.plan, row.seed, row.path_length_m) for row in records}) == 5 * len(polimi)


def test_it_was_run_with_the_present_setting_and_plans(shared):
    manifest = read_manifest(FOLDER)
    assert [Setting(name=name, **fields) for name, fields in manifest.settings.items()] == [REALISTIC]
    (plan,) = pack_plans(["Lamuniere1_updated"], None, None)
    assert manifest.plans[plan.name].sha256 == plan.sha256
