"""Makes the coastline that maps are drawn on: ``python tools/clip_coastline.py land-10m.json``.

The input is Natural Earth's land at 1:10 million, as TopoJSON from the npm package world-atlas.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bradan.reports.content.river_map import BOUNDS, COAST_FILE, STEPS_PER_DEGREE, cropped

SALMON_RANGE = np.array([[-82, 39], [62, 72]])
"""Land beyond this is only ever the edge of a wide map, and is kept coarsely."""
COARSE_STEP = 25


def rings(topology: dict) -> Iterator[NDArray[np.float64]]:
    """Each outline as longitudes and latitudes, with no jump at the date line."""
    scale, shift = topology["transform"]["scale"], topology["transform"]["translate"]
    arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in topology["arcs"]]
    for polygon in topology["objects"]["land"]["geometries"][0]["arcs"]:
        for ring in polygon:
            points = np.concatenate([arcs[n] if n >= 0 else arcs[~n][::-1] for n in ring])
            east = np.unwrap(points[:, 0], period=360)
            points[:, 0] = east - 360 * round((east.min() + east.max()) / 720)
            yield points


def thinned(ring: NDArray[np.float64]) -> NDArray[np.int64]:
    """The part of an outline that is within the bounds, in whole steps."""
    points = cropped(ring, np.array(BOUNDS))
    is_fine = ((points >= SALMON_RANGE[0]) & (points <= SALMON_RANGE[1])).all(axis=1)
    step = np.where(is_fine, 1, COARSE_STEP)[:, None]
    steps = (np.round(points * STEPS_PER_DEGREE / step) * step).astype(int)
    return steps[(steps != np.roll(steps, 1, axis=0)).any(axis=1)]


if __name__ == "__main__":
    source = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    kept = [ring for ring in map(thinned, rings(source)) if len(ring) > 2 and np.ptp(ring, 0).all()]
    moves = np.diff(np.concatenate(kept), axis=0, prepend=0)
    np.savez_compressed(
        COAST_FILE, moves=moves.T.astype(np.int32), sizes=[len(ring) for ring in kept]
    )
    size = COAST_FILE.stat().st_size
    print(f"{COAST_FILE}: {len(kept):,} outlines, {len(moves):,} points, {size:,} bytes")
