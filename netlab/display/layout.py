"""Where a network's nodes, arcs and labels go on the page. All lengths are in inches."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

_SAMPLES = np.linspace(0, 1, 81)[:, None]
_CAREFUL = 300  # with more arcs than this, they are not routed around nodes
_GAPS = 0.01, 0.08, 0.15  # from a node to its label; further out there is more room between arcs


@lru_cache(maxsize=32)
def spread(count: int, arcs: tuple[tuple[int, int], ...]) -> np.ndarray:
    """Positions that depend on the graph alone, with arcs running mostly to the right."""
    import networkx as nx

    G = nx.empty_graph(count)
    G.add_edges_from((i, j) for i, j in arcs if i != j)
    firsts = [min(part) for part in nx.connected_components(G)]
    G.add_edges_from(zip(firsts, firsts[1:]))  # keeps separate parts near each other
    if count <= 2:
        found = {i: (i, 0.0) for i in G}
    elif count > 200:
        found = nx.spring_layout(G, seed=0)
    else:
        starts = [nx.circular_layout(G)]
        starts += [nx.random_layout(G, seed=seed) for seed in range(4 if count <= 30 else 0)]
        tries = [nx.kamada_kawai_layout(G, pos=start) for start in starts]
        found = min(tries, key=lambda pos: _crossings(np.array([pos[i] for i in G]), list(G.edges)))
    points = np.array([found[i] for i in G], dtype=float).reshape(count, 2)
    if count > 2:
        points -= points.mean(axis=0)
        drift = sum((points[j] - points[i] for i, j in arcs), np.zeros(2))
        lengths, axes = np.linalg.eigh(points.T @ points)
        round_ = lengths[1] < 1.5 * lengths[0] and np.hypot(*drift) > 1e-3
        along = drift / np.hypot(*drift) if round_ else axes[:, 1]
        points = points @ np.array([[along[0], -along[1]], [along[1], along[0]]])
        points[:, 1] *= -1 if points[np.abs(points[:, 1]).argmax(), 1] < 0 else 1
    if sum(points[j, 0] - points[i, 0] for i, j in arcs) < 0:
        points[:, 0] *= -1
    return points.round(2)


def _crossings(points: np.ndarray, edges: list[tuple[int, int]]) -> int:
    if len(edges) > _CAREFUL:
        return 0
    a, b = points[np.array(edges).T]
    along = (b - a)[:, None]

    def side(p: np.ndarray) -> np.ndarray:
        offset = p[None] - a[:, None]
        return along[..., 0] * offset[..., 1] - along[..., 1] * offset[..., 0]

    straddles = side(a) * side(b) < -1e-9
    return int((straddles & straddles.T).sum())


def parted(centres: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """The same places, except that nodes with no room for an arrow between them move apart."""
    turn = 2.4 * np.arange(len(centres))
    centres = centres + 1e-6 * np.c_[np.cos(turn), np.sin(turn)]  # separates equal positions
    wanted = sizes[:, None] + sizes[None] + 0.26
    for _ in range(40):
        offset = centres[:, None] - centres[None]
        apart = np.hypot(*(offset / wanted).T).T + np.eye(len(centres))
        if apart.min(initial=1) > 0.97:
            break
        centres = centres + 0.4 * (offset * np.maximum(1 / apart - 1, 0)[..., None]).sum(axis=1)
    return centres


def _clearance(points: np.ndarray, centres: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """The distance from each point to each node, a pill of half-width and half-height ``sizes``."""
    offset = np.abs(points[:, None] - centres[None])
    beyond = np.maximum(offset[..., 0] - (sizes[:, 0] - sizes[:, 1]), 0)
    return np.hypot(beyond, offset[..., 1]) - sizes[:, 1]


def _bow(start: np.ndarray, end: np.ndarray, bulge: float) -> np.ndarray:
    along = end - start
    normal = np.array([-along[1], along[0]]) / max(float(np.hypot(*along)), 1e-9)
    return start + _SAMPLES * along + 4 * _SAMPLES * (1 - _SAMPLES) * bulge * normal


def _loop(centre: np.ndarray, size: np.ndarray, angle: float) -> np.ndarray:
    outward = np.array([np.cos(angle), np.sin(angle)])
    middle = centre + outward * (size + 0.13)
    turn = angle + np.pi - 2 * np.pi * _SAMPLES
    return middle + 0.2 * np.hstack([np.cos(turn), np.sin(turn)])


def routes(
    centres: np.ndarray, sizes: np.ndarray, arcs: Sequence[tuple[int, int]], gap: float
) -> list[np.ndarray]:
    """Points along each arc, from rim to rim. Parallel arcs are ``gap`` apart, and avoid nodes."""
    bundles = defaultdict(list)
    for k, (i, j) in enumerate(arcs):
        bundles[min(i, j), max(i, j)].append(k)
    curves: dict[int, np.ndarray] = {}
    leaving = defaultdict(list)
    for (i, j), members in bundles.items():
        if i == j:
            continue
        bulges = gap * (np.arange(len(members))[::-1] - (len(members) - 1) / 2)
        shift = _detour(centres, sizes, i, j, bulges) if len(arcs) <= _CAREFUL else 0.0
        for k, bulge in zip(members, bulges):
            curve = _bow(centres[i], centres[j], bulge + shift)
            leaving[i].append(np.arctan2(*(curve[8] - curve[0])[::-1]))
            leaving[j].append(np.arctan2(*(curve[-9] - curve[-1])[::-1]))
            curves[k] = curve if arcs[k][0] == i else curve[::-1]
    for (i, j), members in bundles.items():
        if i == j:
            for k, angle in zip(members, _free_angles(leaving[i], len(members))):
                curves[k] = _loop(centres[i], sizes[i], angle)
    trimmed = []
    for k, ends in enumerate(arcs):
        outside = _clearance(curves[k], centres[list(ends)], sizes[list(ends)]).min(axis=1) > 0.005
        trimmed.append(curves[k][outside] if outside.sum() > 2 else curves[k])
    return trimmed


def _detour(centres: np.ndarray, sizes: np.ndarray, i: int, j: int, bulges: np.ndarray) -> float:
    """The least sideways shift of a bundle that keeps it clear of the other nodes."""
    others = np.delete(np.arange(len(centres)), [i, j])
    best, room = 0.0, -np.inf
    for shift in (0.0, *(sign * step * 0.13 for step in range(1, 8) for sign in (1, -1))):
        points = np.vstack([_bow(centres[i], centres[j], b + shift)[::2] for b in bulges])
        clear = _clearance(points, centres[others], sizes[others]).min(initial=1)
        if clear > 0.12:
            return shift
        if clear > room + 0.03:
            best, room = shift, clear
    return best


def _free_angles(taken: list[float], count: int) -> np.ndarray:
    """Directions spread over the widest gap between those taken."""
    if not taken:
        return np.pi / 2 - 2 * np.pi * np.arange(count) / count
    angles = np.sort(taken)
    gaps = np.diff(np.r_[angles, angles[0] + 2 * np.pi])
    k = gaps.argmax()
    return angles[k] + gaps[k] * np.arange(1, count + 1) / (count + 1)


def extent(label: str, points: float) -> np.ndarray:
    """Half the width and height of a label in the given font size."""
    lines = label.split("\n")
    width = max(sum(0.34 if c in " .,:;/|il1()[]" else 0.64 for c in line) for line in lines)
    return np.array([width + 0.6, 1.2 * len(lines) + 0.1]) * points / 144


class Labeller:
    """Puts each label at the first of its possible places that covers least of everything else."""

    def __init__(
        self, centres: np.ndarray, sizes: np.ndarray, curves: list[np.ndarray], page: np.ndarray
    ) -> None:
        tips = np.array([curve[-4:].mean(axis=0) for curve in curves]).reshape(-1, 2)
        self.centres = np.vstack([centres, tips])
        self.sizes = np.vstack([sizes, np.full(tips.shape, 0.05)])
        self.curves, self.page = curves, page
        self.points = np.vstack([np.zeros((0, 2)), *(curve[::2] for curve in curves)])
        self.owner = np.repeat(np.arange(len(curves)), [len(curve[::2]) for curve in curves])

    def on_arc(self, k: int, size: np.ndarray, loop: bool) -> np.ndarray:
        curve = self.curves[k]
        at = (np.array([0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74, 0.18, 0.82]) * len(curve)).astype(
            int
        )
        normal = np.gradient(curve, axis=0)[at, ::-1] * (-1, 1)
        normal /= np.maximum(np.hypot(*normal.T), 1e-9)[:, None]
        aside = normal * (np.abs(normal) @ size + 0.02)[:, None]
        places = [curve[at] + aside] if loop else [curve[at], curve[at] + aside, curve[at] - aside]
        return self._best(np.vstack(places), size, -1 if loop else k)

    def by_node(self, i: int, size: np.ndarray) -> np.ndarray:
        angles = np.radians(
            [90, 270, 180, 0, 45, 135, 315, 225, 68, 112, 292, 248, 22, 158, 338, 202]
        )
        toward = np.c_[np.cos(angles), np.sin(angles)]
        toward /= np.abs(toward).max(axis=1)[:, None]
        rings = [toward * (self.sizes[i] + size + gap) for gap in _GAPS]
        return self._best(self.centres[i] + np.vstack(rings), size, -1)

    def _best(self, places: np.ndarray, size: np.ndarray, own: int) -> np.ndarray:
        overlap = np.maximum(self.sizes + size - np.abs(places[:, None] - self.centres), 0)
        near = (np.abs(self.points - places.mean(axis=0)) < np.ptp(places, axis=0) + size).all(
            axis=1
        )
        points = self.points[near & (self.owner != own)]
        covered = (np.abs(places[:, None] - points) < size + 0.015).all(axis=2).sum(axis=1)
        off_page = np.maximum(np.abs(places - self.page / 2) + size - self.page / 2, 0).sum(axis=1)
        cost = 2000 * overlap.prod(axis=2).sum(axis=1) + covered + 300 * off_page
        place = places[np.argmin(cost + 0.03 * np.arange(len(places)))]
        self.centres, self.sizes = np.vstack([self.centres, place]), np.vstack([self.sizes, size])
        return place
