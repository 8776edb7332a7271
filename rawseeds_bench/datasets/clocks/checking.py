"""The warning that an imported dataset's odometry, main laser and truth are plainly on different clocks."""

from rawseeds_bench.datasets.clocks.offsets import Measured
from rawseeds_bench.datasets.families import family_of
from rawseeds_bench.datasets.spec import DatasetSpec
from rawseeds_bench.datasets.store.home import stored_streams, stream_path

_PLAINLY_S = 0.04


def clock_warnings(spec: DatasetSpec) -> list[str]:
    names = [name for name in spec.stream_kinds if name in stored_streams(spec.id)]
    if family_of(spec).is_public or "odometry" not in names:
        return []
    from rawseeds_bench.datasets.clocks.measuring import measure_clocks  # Slow to load.

    clocks = measure_clocks({name: stream_path(spec.id, name) for name in names}, quick=True)
    shown = {name: found for name, found in clocks.offsets.items() if found} | {
        clocks.reference: Measured(0, 0)
    }
    early, late = (choose(shown, key=lambda name: shown[name].value_s) for choose in (max, min))
    apart = Measured(
        shown[early].value_s - shown[late].value_s, max(shown[early].error_s, shown[late].error_s)
    )
    if not apart.is_clear or apart.value_s < _PLAINLY_S:
        return []
    return [
        f"the clocks disagree: {late} is stamped about {apart.value_s:.2f} s later than {early} for the same "
        f"motion, which adds to every error. To correct it, run `rawseeds-bench import --id {spec.id} --sync`."
    ]
