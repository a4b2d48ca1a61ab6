"""A backbone across the United States. Places are approximate; every other figure is invented."""

import math
from fractions import Fraction
from typing import Any

# name, degrees west, degrees north, demand
_CITIES = """
Seattle 122.3 47.6 8; Portland 122.7 45.5 5; San_Jose 121.9 37.3 9; Los_Angeles 118.2 34.1 22;
Las_Vegas 115.1 36.2 5; Phoenix 112.1 33.4 9; Boise 116.2 43.6 2; Salt_Lake 111.9 40.8 4;
Denver 105.0 39.7 7; Albuquerque 106.6 35.1 3; El_Paso 106.5 31.8 2; Dallas 96.8 32.8 13;
Houston 95.4 29.8 12; Kansas_City 94.6 39.1 5; Minneapolis 93.3 45.0 7; Chicago 87.6 41.9 17;
St_Louis 90.2 38.6 5; Nashville 86.8 36.2 4; New_Orleans 90.1 30.0 3; Atlanta 84.4 33.7 11;
Miami 80.2 25.8 10; Washington 77.0 38.9 11; Cleveland 81.7 41.5 6; New_York 74.0 40.7 26;
Boston 71.1 42.4 9"""

# two ends, capacity each way, and "fixed" if the link cannot grow
_LINKS = """
Seattle Portland 10; Portland San_Jose 10; Seattle Boise 5; Boise Salt_Lake 5;
San_Jose Salt_Lake 10; San_Jose Los_Angeles 20; Los_Angeles Las_Vegas 10; Las_Vegas Salt_Lake 5;
Los_Angeles Phoenix 10; Phoenix El_Paso 10; El_Paso Albuquerque 5; Albuquerque Denver 5;
Salt_Lake Denver 10 fixed; Denver Kansas_City 10; Denver Minneapolis 5; El_Paso Dallas 15;
Dallas Houston 15; Dallas Kansas_City 15; Dallas Nashville 5; Houston New_Orleans 10;
Kansas_City St_Louis 10; Kansas_City Minneapolis 5; Minneapolis Chicago 5; St_Louis Chicago 10;
St_Louis Nashville 5; Nashville Atlanta 10; New_Orleans Atlanta 5;
Atlanta Miami 20 fixed; Atlanta Washington 15; Chicago Cleveland 10; Nashville Cleveland 5;
Cleveland Washington 15; Cleveland Boston 5; Washington New_York 20; New_York Boston 5"""

# output today, and the cost of a unit more
_CENTRES = {"San Jose": (50, 9), "Dallas": (70, 3), "Washington": (70, 12)}

_OUTLINE = """
124.7 48.4; 123.1 48.2; 123 49; 95.2 49; 89.6 48; 92.1 46.7; 88 47.3; 87.4 46.5; 84.6 46.6;
84.8 45.9; 87 45.7; 87.9 43.2; 87.4 41.7; 86.3 42.3; 86.3 44.6; 84.7 45.7; 83.3 45; 82.5 43;
83.4 41.7; 81.7 41.6; 79 42.8; 79 43.3; 76.3 43.5; 74.9 45; 71.5 45; 69.2 47.4; 67.8 47.1; 67 44.8;
70.2 43.6; 70.8 42.4; 70 41.7; 73.8 40.6; 74.9 38.9; 76 37; 75.5 35.3; 79 33.4; 81.4 31;
80.1 26.8; 80.3 25.2; 81.1 25.2; 82.7 27.7; 82.8 29.1; 84 30.1; 85.3 29.7; 86.5 30.4; 89.4 30.2;
89.3 29.1; 93.8 29.7; 97.2 27.8; 97.2 25.9; 99.1 26.4; 101.4 29.8; 102.6 29.8; 103.2 29;
106.5 31.7; 108.2 31.8; 108.2 31.3; 111 31.3; 114.8 32.6; 117.1 32.5; 118.4 33.8; 120.6 34.6;
122.5 37.6; 124.4 40.4; 124.5 42.8; 123.9 46.2"""


def _rows(table: str) -> list[list[str]]:
    return [[word.replace("_", " ") for word in row.split()] for row in table.split(";")]


def _place(west: str, north: str) -> tuple[float, float]:
    """Hundreds of kilometres east and north, to scale at 38° N."""
    return -0.877 * float(west), 1.11 * float(north)


def backbone() -> Any:
    """25 cities, 3 of them producers. A unit of capacity on a link costs 1 for each 100 km.

    The graph's ``outline`` is a rough border, in the coordinates of the nodes' ``pos``.
    """
    import networkx as nx

    G = nx.DiGraph(outline=[_place(*point) for point in _rows(_OUTLINE)])
    for city, west, north, demand in _rows(_CITIES):
        G.add_node(city, pos=_place(west, north), demand=int(demand))
    for city, (output, cost) in _CENTRES.items():
        G.add_node(city, capacity=output, expansion=Fraction(1, cost))
    for u, v, capacity, *fixed in _rows(_LINKS):
        length = round(math.dist(G.nodes[u]["pos"], G.nodes[v]["pos"]))
        expansion = 0 if fixed else Fraction(1, length)
        G.add_edges_from([(u, v), (v, u)], capacity=int(capacity), expansion=expansion)
    return G
