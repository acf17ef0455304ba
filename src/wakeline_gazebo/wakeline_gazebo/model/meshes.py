"""The rounded shapes that SDF lacks, as STL files. Each is turned about the x axis."""

from collections.abc import Sequence
from itertools import pairwise
from math import cos, pi, sin, tau

import numpy as np

from wakeline_gazebo.model.hydrostatics import Float


def tube(shape: Float) -> str:
    """A float about its middle: half an ellipsoid for a nose, and a rounded cone for a tail."""
    radius, half = shape.diameter / 2, shape.length / 2
    angles = np.linspace(0, pi / 2, 11).tolist()
    tail = [(-half + shape.tail * (1 - cos(a)), radius * sin(a) ** 1.5) for a in angles]
    nose = [(half - shape.nose * (1 - cos(a)), radius * sin(a)) for a in reversed(angles)]
    return _turned([*tail, *nose])


def thruster(diameter: float) -> str:
    """A ducted propeller about the middle of its duct, with the motor ahead of it."""
    duct = [(-0.27, 0.44), (-0.27, 0.48), (0.27, 0.5), (0.27, 0.45), (-0.27, 0.44)]
    motor = [(-0.3, 0.0), (-0.1, 0.12), (0.3, 0.14), (0.45, 0.25), (1.4, 0.25), (1.6, 0.14)]
    return _turned(
        *([(x * diameter, r * diameter) for x, r in part] for part in (duct, [*motor, (1.65, 0)]))
    )


def _turned(*outlines: Sequence[tuple[float, float]]) -> str:
    """Surfaces from outlines of (x, radius), which run forward on the outside."""
    lines = ["solid wakeline"]
    spokes = [(cos(angle), sin(angle)) for angle in np.linspace(0, tau, 33)]
    for outline in outlines:
        rings = np.array([[(x, r * c, r * s) for c, s in spokes] for x, r in outline])
        for aft, fore in pairwise(rings):
            halves = (aft[:-1], aft[1:], fore[1:]), (aft[:-1], fore[1:], fore[:-1])
            facets = np.concatenate([np.stack(corners, axis=1) for corners in halves])
            normals = np.cross(facets[:, 1] - facets[:, 0], facets[:, 2] - facets[:, 0])
            sizes = np.linalg.norm(normals, axis=1, keepdims=True)
            real = sizes[:, 0] > 1e-14
            units = normals[real] / sizes[real]
            for normal, corners in zip(units.tolist(), facets[real].tolist(), strict=True):
                lines += ["facet normal {:.4f} {:.4f} {:.4f}".format(*normal), "outer loop"]
                lines += ["vertex {:.6f} {:.6f} {:.6f}".format(*corner) for corner in corners]
                lines += ["endloop", "endfacet"]
    return "\n".join([*lines, "endsolid wakeline\n"])
