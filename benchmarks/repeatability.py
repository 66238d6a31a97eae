#!/usr/bin/env python3
"""Measures how well a robot returns to a pose that it was taught on another trip in the same map.

Each `localized` pose of the second trip is paired with the first trip's nearest one that faces the
same way. The error is the estimated offset between the two less the true offset, along the taught
pose's axes, so it needs no alignment and the map's own distortion cancels. Needs numpy.
"""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

SAME_PLACE_M = 0.3
SAME_HEADING_DEG = 20


def read(truth_file: Path, poses_file: Path) -> tuple[Array, Array]:
    """Returns the estimated and the true poses, as rows of x y z qx qy qz qw."""
    truth = np.loadtxt(truth_file)
    stamps, poses = [], []
    for message in map(json.loads, poses_file.read_text().splitlines()):
        stamp = message["stamp"]["sec"] + 1e-9 * message["stamp"]["nanosec"]
        if message["state"] == "localized" and truth[0, 0] <= stamp <= truth[-1, 0]:
            stamps.append(stamp)
            poses.append(
                [message["position"][axis] for axis in "xyz"]
                + [message["orientation"][axis] for axis in "xyzw"]
            )
    positions = [np.interp(stamps, truth[:, 0], truth[:, axis]) for axis in (1, 2, 3)]
    orientations = truth[np.searchsorted(truth[:, 0], stamps), 4:8]
    return np.array(poses), np.column_stack([*positions, orientations])


def offset(taught: Array, later: Array) -> Array:
    """Returns the later position along the taught pose's axes."""
    step = later[:3] - taught[:3]
    twice = 2 * np.cross(step, taught[3:6])
    return np.asarray(step + taught[6] * twice + np.cross(twice, taught[3:6]))


def errors_m(
    taught: Array, taught_truth: Array, later: Array, later_truth: Array
) -> Iterator[float]:
    for pose, true_pose in zip(later, later_truth):
        distances = np.linalg.norm(taught_truth[:, :3] - true_pose[:3], axis=1)
        cosines = np.abs(taught_truth[:, 3:] @ true_pose[3:])
        distances[cosines < np.cos(np.radians(SAME_HEADING_DEG) / 2)] = np.inf
        i = distances.argmin()
        if distances[i] < SAME_PLACE_M:
            error = offset(taught[i], pose) - offset(taught_truth[i], true_pose)
            yield float(np.linalg.norm(error))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("taught_truth", "taught_poses", "later_truth", "later_poses"):
        parser.add_argument(name, type=Path, help="TUM text" if "truth" in name else "poses.jsonl")
    files = parser.parse_args()
    taught = read(files.taught_truth, files.taught_poses)
    errors = np.array(list(errors_m(*taught, *read(files.later_truth, files.later_poses))))
    if errors.size == 0:
        raise SystemExit("the two trips share no place")
    rms_mm, worst_mm = 1000 * np.sqrt(np.mean(errors**2)), 1000 * errors.max()
    print(f"{errors.size} poses: {rms_mm:.1f} mm RMS, {worst_mm:.1f} mm at worst")


if __name__ == "__main__":
    main()
