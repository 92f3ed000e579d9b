"""Where new offices should stand, and how they are joined."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from carw.planning.geodesy import Point, chord_miles
from orders.assigner.solver import Program

MOST_CANDIDATES = 400


class Siting(NamedTuple):
    sites: list[int]
    proved: bool  # that no fewer would do


def fewest_sites(points: Sequence[Point], reach: Sequence[float]) -> list[int]:
    return choose_sites(points, reach).sites


def choose_sites(points: Sequence[Point], reach: Sequence[float]) -> Siting:
    """The fewest of the points at which offices would have every point within its reach (miles).

    Beyond MOST_CANDIDATES points, sites are chosen among that many, spread out.
    """
    import numpy as np  # slow to import

    nearest = np.full(len(points), np.inf)
    limits, candidates, columns = np.array(reach), [0], []
    while True:
        columns.append(chord_miles(points, [points[candidates[-1]]])[:, 0])
        nearest = np.minimum(nearest, columns[-1] / limits)
        if nearest.max() == 0 or (len(candidates) >= MOST_CANDIDATES and nearest.max() <= 1):
            break
        candidates.append(int(nearest.argmax()))
    distances = np.stack(columns, axis=1)
    covers = distances <= limits[:, None]
    program = Program()
    chosen = [program.variable() for _ in candidates]
    for row in np.unique(covers, axis=0):
        program.require({chosen[column]: 1 for column in np.flatnonzero(row)}, least=1)
    # Among equally few sites, those with the shortest loops; too small a term ever to add a site.
    spread = (distances * covers).sum(axis=0) / covers.sum(axis=0) / limits.max()
    program.minimise({v: 1 + float(spread[v]) / (len(chosen) + 1) for v in chosen})
    values = program.solve()
    best = [variable for variable in chosen if values and values[variable]]
    if not program.proved:
        best = min(best or chosen, _greedy_cover(covers), key=len)
    proved = len(best) == 1 or (program.proved and nearest.max() == 0)
    return Siting(sorted(candidates[variable] for variable in best), bool(proved))


def _greedy_cover(covers: Any) -> list[int]:
    """Each next site is the one that reaches most of the points that are left."""
    chosen = []
    while len(covers):
        chosen.append(int(covers.sum(axis=0).argmax()))
        covers = covers[~covers[:, chosen[-1]]]
    return chosen


def join(points: Sequence[Point], joined: int, longest: float) -> list[tuple[int, int]]:
    """The shortest links that bring in the points after the first `joined`, none over `longest`."""
    import numpy as np

    distances = chord_miles(points, points[joined:])
    inside, outside, links = list(range(joined)), list(range(joined, len(points))), []
    while outside:
        between = distances[np.ix_(inside, [index - joined for index in outside])]
        row, column = np.unravel_index(between.argmin(), between.shape)
        if between[row, column] > longest:
            break
        links.append((inside[row], outside[column]))
        inside.append(outside.pop(column))
    return links
