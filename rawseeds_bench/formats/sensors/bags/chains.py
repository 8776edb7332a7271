"""Which chain of tf frames is a SLAM system's result, and for how long it can be believed.

A SLAM system usually publishes no pose, only its correction `map:odom`. Without that, the chain is mere odometry.
"""

import re
from collections.abc import Collection, Iterator
from pathlib import Path

import numpy as np

from rawseeds_bench.core import NS_PER_S, InputError
from rawseeds_bench.formats.sensors.bags.transforms import Frames, SpatialPoses, frame_name, namespace_of

_MAP = r"(.*[/_])?map(_\w+)?"
_BASE = r"(.*[/_])?base_(link|footprint)(_\w+)?"
_UNCORRECTED_M = 0.5
"""How far a robot may go without a correction before that is worth a word."""
_ONE_CLOCK = (
    "Give every node the same clock (use_sim_time, and `--clock` when a bag is played), and record again."
)


def choose_source(
    path: Path, frames: Frames, given: str | None, topics: list[str], tf_topics: Collection[str]
) -> tuple[str, list[str]]:
    """One of `topics` or `parent:child`, and a note if it was not given. None is guessed among several."""
    tf_topic, _, rest = (given or "").partition(":")
    is_tf = tf_topic.strip("/") in {name.strip("/") for name in tf_topics}
    choices = _slam_chains(frames)
    if is_tf and "." in rest:  # As evo spells it: /tf:map.base_link.
        names = [frame_name(name) for name in rest.split(".", 1)]
        spaced = [namespace_of(tf_topic) + name for name in names]
        return ":".join(spaced if frames.chain(*spaced) else names), []
    if given and (":" in given or given.strip("/") in {name.strip("/") for name in topics}):
        return given, []
    if given is None and len(topics) + len(choices) == 1:
        source = [*topics, *choices][0]
        return source, [f"the poses are those of {source}.", *_unused_corrections(frames, source)]
    if is_tf:
        cause = f"{given} holds many frames, so it is no trajectory by itself"
        example = " or ".join(f"--topic {choice}" for choice in choices) or "--topic parent:child"
        raise InputError(path, cause, f"Name two of them: {example}. Those that move: {_moving(frames)}.")
    listed = ", ".join([*choices, *topics])
    if given:
        cause = f"has no poses on {given}" + f", but on {listed}" * bool(listed)
    else:
        cause = f"has several sources of poses: {listed}" if listed else "has no topic of poses"
    fix = f"Choose with --topic: a topic, or tf frames as parent:child (those that move: {_moving(frames)})."
    raise InputError(path, cause, fix)


def _unused_corrections(frames: Frames, source: str) -> Iterator[str]:
    for (parent, child), poses in frames.edges.items():
        if ":" not in source and poses.moves and re.fullmatch(_MAP, parent) and "odom" in child:
            yield (
                f"{parent}:{child} is not applied, as tf has no link from {child} to the robot. If {source} is "
                "the odometry, it is that which is scored: record all of /tf."
            )


def _slam_chains(frames: Frames) -> list[str]:
    """For each robot, from its map or from whatever corrects its odometry, to its base."""
    moving = [edge for edge, poses in frames.edges.items() if poses.moves]
    bases = [child for _, child in frames.edges if re.fullmatch(_BASE, child)]
    bases.sort(key=lambda base: ("footprint" in base, len(base), base))
    chains: dict[tuple[str, str], str] = {}
    for base in [*bases, *(child for parent, child in moving if "odom" in parent)]:
        above = frames.ancestry(base)
        # A frame may have been given the map as a second parent.
        maps = [*above[1:], *(parent for parent, child in moving if child == base)]
        origins = [name for name in maps if re.fullmatch(_MAP, name)]
        origins += [parent for parent, child in moving if "odom" in child and child in above[1:]]
        chain = frames.chain(origins[0], base) if origins else None
        if driven := [edge for edge, _ in chain or () if edge in moving]:
            chains.setdefault(driven[-1], f"{origins[0]}:{base}")
    return list(chains.values())


def _moving(frames: Frames) -> str:
    return ", ".join(":".join(edge) for edge, poses in frames.edges.items() if poses.moves) or "none"


def _ends(source: str) -> tuple[str, str]:
    parent, _, child = source.partition(":")
    return frame_name(parent), frame_name(child)


def poses_between(path: Path, frames: Frames, source: str) -> SpatialPoses:
    """For a source written `parent:child`."""
    links = {":".join(edge): frames.edges[edge] for edge, _ in frames.chain(*_ends(source)) or ()}
    spans = {name: (link.time_ns.min(), link.time_ns.max()) for name, link in links.items() if link.moves}
    if spans and max(start for start, _ in spans.values()) > min(end for _, end in spans.values()):
        told = "; ".join(
            f"{name} from {a / NS_PER_S:.3f} to {b / NS_PER_S:.3f} s" for name, (a, b) in spans.items()
        )
        raise InputError(path, f"{' and '.join(spans)} are on different clocks ({told})", _ONE_CLOCK)
    poses = frames.between(*_ends(source))
    if poses is None or len(poses) < 2:
        choices = "".join(f" Try {choice}." for choice in _slam_chains(frames))
        raise InputError(
            path, f"has no moving transform {source}", f"Those that move: {_moving(frames)}.{choices}"
        )
    return poses


def trusted_poses(path: Path, frames: Frames, source: str) -> tuple[SpatialPoses, list[str]]:
    """Only while every link is published, and notes on those that were not."""
    poses, notes = poses_between(path, frames, source), []
    edges = [edge for edge, _ in frames.chain(*_ends(source)) or ()]
    moving = [edge for edge in edges if frames.edges[edge].moves]
    for edge in edges:
        if edge not in moving and re.fullmatch(_MAP, edge[0]) and "odom" in edge[1]:
            notes.append(f"{':'.join(edge)} never changes, so the poses are only the odometry's.")
    # A correction may leap by itself, as a small turn far from the origin makes it do.
    leaps = [note for edge in moving[-1:] for note in two_publishers(":".join(edge), frames.edges[edge])]
    notes += leaps or two_publishers(source, poses)
    for edge in moving[:-1]:
        name, time_ns = ":".join(edge), np.sort(frames.edges[edge].time_ns)
        gaps_ns = np.diff(time_ns)
        usual_ns = int(np.sort(gaps_ns)[(len(gaps_ns) - 1) * 9 // 10])
        longest_ns, row = max(2 * NS_PER_S, 3 * usual_ns), int(gaps_ns.argmax())
        if gaps_ns[row] > 2 * longest_ns and _moves(poses, time_ns[row], time_ns[row + 1]):
            notes.append(
                f"{name} is missing for {gaps_ns[row] / NS_PER_S:.0f} s from {time_ns[row] / NS_PER_S:.3f} s. "
                "The poses there follow the odometry."
            )
        driven_ns = frames.edges[moving[-1]].time_ns
        late_ns, beyond_ns = time_ns[0] - driven_ns.min(), time_ns[-1] - driven_ns.max()
        if (shift_ns := min(abs(late_ns), abs(beyond_ns))) > max(longest_ns, 2 * abs(late_ns - beyond_ns)):
            notes.append(
                f"{name} both starts and ends {shift_ns / NS_PER_S:.0f} s {'after' if late_ns > 0 else 'before'} "
                f"{':'.join(moving[-1])}, so their clocks probably differ, which spoils the poses. {_ONE_CLOCK}"
            )
        elif late_ns > 2 * longest_ns:
            notes.append(f"{name} starts {late_ns / NS_PER_S:.0f} s late, and there are no poses before it.")
        if (frozen_ns := _frozen_since(frames.edges[edge])) and _moves(poses, frozen_ns, time_ns[-1]):
            notes.append(
                f"{name} no longer changes in its last {(time_ns[-1] - frozen_ns) / NS_PER_S:.0f} s. "
                "The poses there follow the odometry."
            )
        early_ns = poses.time_ns.max() - time_ns[-1]
        if early_ns > longest_ns and _moves(poses, time_ns[-1], poses.time_ns.max()):
            notes.append(
                f"{name} ends {early_ns / NS_PER_S:.0f} s early. The poses after that would be only the "
                "odometry's, and were left out."
            )
            poses = poses.select(poses.time_ns <= max(time_ns[-1] + usual_ns // 2, poses.time_ns.min()))
    return poses, notes


def _frozen_since(link: SpatialPoses) -> int | None:
    """A system that gets no more scans goes on publishing its last correction."""
    link = link.select(np.argsort(link.time_ns, kind="stable"))
    changes_ns = link.time_ns[1:][np.diff(np.hstack([link.xyz_m, link.quaternion_xyzw]), axis=0).any(axis=1)]
    if len(changes_ns) < 5:
        return None
    longest_ns = max(10 * NS_PER_S, 3 * np.diff(changes_ns).max())
    return int(changes_ns[-1]) if link.time_ns[-1] - changes_ns[-1] > longest_ns else None


def _moves(poses: SpatialPoses, start_ns: int, end_ns: int) -> bool:
    xyz_m = poses.xyz_m[(poses.time_ns > start_ns) & (poses.time_ns < end_ns)]
    return len(xyz_m) > 1 and bool(np.linalg.norm(np.ptp(xyz_m, axis=0)) > _UNCORRECTED_M)


def two_publishers(source: str, poses: SpatialPoses) -> Iterator[str]:
    """Their poses take turns, so that long steps are at once undone; or in a simulator, they share their stamps."""
    poses = poses.sound()
    steps_m = np.diff(poses.xyz_m, axis=0)
    lengths_m, sums_m = (
        np.linalg.norm(steps_m[1:], axis=1),
        np.linalg.norm(steps_m[1:] + steps_m[:-1], axis=1),
    )
    is_leap = (lengths_m > 0.3) & ((lengths_m > 3 * sums_m) | (np.diff(poses.time_ns)[1:] == 0))
    if np.count_nonzero(is_leap) > max(10, 0.05 * len(poses)):
        yield f"{source} leaps to and fro between two paths. Do two robots, or two nodes, publish it?"
