"""Turning a graph into offices and links, saying what was assumed."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, BinaryIO, NamedTuple

from carw.planning.backbones import live_trees, office_code, worth_making_live
from carw.planning.geodesy import miles, point_of
from carw.practice.backbone import Facility, facility_for
from carw.practice.errors import BadValue
from carw.practice.wording import count, listing
from carw.tables.columns import Column, Layout
from carw.tables.graphs import Graph, read_graph
from carw.tables.problems import Problem, Refusal
from carw.tables.values import Name
from records import columns as shared
from records.kinds.links import LINKS
from records.kinds.offices import EXCHANGES, NETWORKS, OFFICES
from records.models import Exchange, Link, Network, Office, Station
from records.models.stations import LIVE
from records.store import sources
from records.store.batch import Batch
from records.store.kinds import RecordKind
from records.store.loading import NEEDS_NETWORK
from records.store.saving import read_cells, refuse_problems, save_cells


class GraphOptions(NamedTuple):
    """What a graph does not say. The edition counts only if the network is new."""

    network: str = ""
    edition: str = "1959"
    volts: float = 75
    earth: float = 5

    def take(self, batch: Batch, file: str, stream: BinaryIO) -> None:
        take_graph(batch, file, stream, self)


GRAPH_OPTIONS = Layout(
    "graph",
    [
        Column("network", Name(), "For a graph: the network that it is of, new or not."),
        Column(
            "edition", shared.EDITIONS, "For a graph: the edition of a new network.", default="1959"
        ),
        Column(
            "volts",
            shared.VOLTS,
            "For a graph: each office's ringing volts.",
            default=75,
            label="Ringing volts (a-c)",
        ),
        Column(
            "earth",
            shared.EARTH,
            "For a graph: each office's earth potential.",
            default=5,
            label="Earth potential (V)",
        ),
    ],
)


def ensure_network(batch: Batch, name: str, edition: str) -> Network:
    known = batch.index(NETWORKS).get((" ".join(name.split()).casefold(),))
    return known or save_cells(batch, NETWORKS, [{"network": name, "edition": edition}]).record


def ensure_exchange(batch: Batch, name: str, trouble_phone: str = "") -> Exchange:
    row = {"exchange": name, "trouble_phone": trouble_phone}
    return (
        batch.index(EXCHANGES).get((name.casefold(),)) or save_cells(batch, EXCHANGES, [row]).record
    )


def take_graph(batch: Batch, file: str, stream: BinaryIO, options: GraphOptions) -> None:
    """Offices and links that the network has already are left as they are."""
    try:
        if not options.network.strip():
            raise BadValue(NEEDS_NETWORK)
        graph = read_graph(stream, file)
        network = ensure_network(batch, options.network, options.edition)
        codes, notices = _offices(batch, graph, network, options)
        notices += _links(batch, graph, network, codes)
        batch.notices += [f"{file}: {notice}" for notice in notices]
    except BadValue as error:
        batch.problems.append(Problem(str(error), file=file))
    except Refusal:
        pass  # its problems are in the batch


def _save(batch: Batch, kind: RecordKind[Any], cells: Sequence[Mapping[str, Any]]) -> None:
    """As a table's rows are, so that what was removed since the graph's last load stays so."""
    rows = read_cells(batch, kind, cells)
    sources.save(batch, kind, rows)
    refuse_problems(batch)


def _offices(
    batch: Batch, graph: Graph, network: Network, options: GraphOptions
) -> tuple[list[str], list[str]]:
    taken = set(Office.objects.exclude(network=network).values_list("code", flat=True))
    present = set(network.offices.values_list("code", flat=True))
    codes = []
    for node in graph.nodes:
        codes.append(office_code(node.name, taken))
        taken.add(codes[-1])
    new = [
        (code, node) for code, node in zip(codes, graph.nodes, strict=True) if code not in present
    ]
    if not new:
        return codes, []
    common = {
        "exchange": ensure_exchange(batch, network.name).name,
        "network": network.name,
        "ac_volts": options.volts,
        "earth_volts": options.earth,
    }
    _save(batch, OFFICES, [common | node._asdict() | {"office": code} for code, node in new])
    notices = [
        f"Office codes are made from the names. Each office is taken to ring at {options.volts:g} V"
        f" with {options.earth:g} V of earth potential, in exchange {network.name}, with no unit"
        " yet."
    ]
    if repeated := [
        name for name, times in Counter(n.name for n in graph.nodes).items() if times > 1
    ]:
        notices.append(
            f"{count(len(repeated), 'name')} repeated, so numbered: {listing(repeated)}."
        )
    if nowhere := [code for code, node in new if node.latitude is None]:
        notices.append(
            f"{count(len(nowhere), 'office')} without coordinates: {listing(nowhere)}. Their links "
            "have no length, and are entered as plain pairs."
        )
    return codes, notices


def _links(batch: Batch, graph: Graph, network: Network, codes: list[str]) -> list[str]:
    points = [point_of(node.latitude, node.longitude) for node in graph.nodes]
    edges = []
    for one, other in graph.edges:
        a, b = points[one], points[other]
        if one != other:
            edges.append((codes[one], codes[other], round(miles(a, b), 2) if a and b else None))
    dials = Station.objects.filter(kind="dial", status__in=LIVE, office__network=network)
    kept = worth_making_live(
        edges, lambda length: bool(facility_for(network.edition, None, length))
    )
    roots = list(dials.order_by("item").values_list("office__code", flat=True))
    trees = live_trees(codes, [edges[index] for index in kept], roots)
    live = {kept[index] for tree in trees for index in tree.live}
    stored = Link.objects.filter(source__network=network)
    present = {
        (frozenset(row[:2]), row[2])
        for row in stored.values_list("source__code", "target__code", "circuit")
    }
    parallel: Counter[frozenset[str]] = Counter()
    rows: list[dict[str, object]] = []
    for index, (source, target, length) in enumerate(edges):
        parallel[ends := frozenset((source, target))] += 1
        if (ends, parallel[ends]) not in present:
            rows.append(
                {
                    "from": source,
                    "to": target,
                    "type": "two-way",
                    "facility": facility_for(network.edition, None, length) or Facility.PHANTOM,
                    "miles": length,
                    "standby": index not in live,
                    "circuit": parallel[ends],
                }
            )
    known = len(batch.notices)
    _save(batch, LINKS, rows)
    batch.notices[known:] = [
        notice.partition(": ")[2] if len(rows) > 1 else notice for notice in batch.notices[known:]
    ]
    notices = [
        (
            f"{count(tree.offices, 'office')} form a live tree of depth {tree.depth} from"
            f" {tree.root}, the best place for the control dial."
            if tree.offices > 1
            else f"{tree.root} has no link."
        )
        for tree in trees
    ]
    notices.append(
        f"{count(len(live), 'link')} live and {len(edges) - len(live):,} standby. Lengths are "
        "geodesic, with no allowance for the route."
    )
    if len(trees) > 1:
        notices.append(
            f"The graph is in {len(trees)} separate pieces; each needs a dial, or a link."
        )
    if doubled := sum(times - 1 for times in parallel.values()):
        notices.append(f"{count(doubled, 'parallel link')} kept, as standby.")
    if loops := len(graph.edges) - len(edges):
        notices.append(f"{count(loops, 'link')} from an office to itself left out.")
    return notices
