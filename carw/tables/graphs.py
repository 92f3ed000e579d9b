"""Offices and links from GraphML and GML."""

import re
from typing import Any, BinaryIO, NamedTuple

from carw.practice.errors import BadValue
from carw.tables.apart import read_apart
from carw.tables.degrees import LATITUDES, LONGITUDES, Degrees
from carw.tables.markup import parse_xml
from carw.tables.values import Name, as_text

MOST_NODES = 20_000


class Node(NamedTuple):
    name: str
    latitude: float | None
    longitude: float | None


class Graph(NamedTuple):
    nodes: list[Node]
    edges: list[
        tuple[int, int]
    ]  # by place in `nodes`, sorted, so that either format gives the same


def is_graph(file: str) -> bool:
    return file.lower().endswith((".graphml", ".gml"))


def read_graph(stream: BinaryIO, file: str) -> Graph:
    return read_apart(graph_in, stream, file)


def graph_in(stream: BinaryIO, file: str) -> Graph:
    """The reading itself, with no bounds on memory and time."""
    import networkx as nx  # slow to import

    data = stream.read()
    try:
        if file.lower().endswith(".gml"):
            graph = nx.parse_gml(_as_multigraph(_text(data)), label="id")
        else:
            stream.seek(0)
            parse_xml(stream)  # NetworkX would expand entities
            graph = nx.parse_graphml(data, force_multigraph=True)
    except BadValue:
        raise
    except Exception as error:  # it raises whatever a damaged file leads it into
        raise BadValue(f"This is not a graph that can be read: {error}") from None
    if not 0 < len(graph) <= MOST_NODES:
        raise BadValue(f"A graph needs 1 to {MOST_NODES:,} nodes; this has {len(graph):,}.")
    places = {node: place for place, node in enumerate(graph)}
    ends = [sorted((places[one], places[other])) for one, other in graph.edges()]
    return Graph(
        [_node(node, attributes) for node, attributes in graph.nodes(data=True)],
        sorted((one, other) for one, other in ends),
    )


def _text(data: bytes) -> str:
    try:
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeError:
        return data.decode("latin-1")  # which is what GML specifies


def _as_multigraph(text: str) -> str:
    """Many files have parallel links without saying so."""
    text = re.sub(r"(?m)^[ \t]*multigraph\s+\d", "", text)
    return re.sub(r"\bgraph\s*\[", "graph [\nmultigraph 1\n", text, count=1)


def _node(node: Any, attributes: dict[str, Any]) -> Node:
    given = {str(key).lower(): value for key, value in attributes.items()}

    def first(*keys: str) -> Any:
        return next((given[key] for key in keys if as_text(given.get(key))), None)

    name = Name(200).read(as_text(first("label", "name") or node)) or str(node)
    try:
        latitude = Degrees(LATITUDES).read(first("latitude", "lat"))
        longitude = Degrees(LONGITUDES).read(first("longitude", "lon", "lng", "long"))
    except BadValue as error:
        raise BadValue(f"The coordinates of {name} are not degrees. {error}") from None
    known = latitude is not None and longitude is not None
    return Node(name, latitude, longitude) if known else Node(name, None, None)
