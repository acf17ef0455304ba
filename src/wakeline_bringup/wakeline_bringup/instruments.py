"""Adding NMEA instruments to a boat's nodes."""

from collections.abc import Sequence
from dataclasses import replace

from wakeline_bringup.graph import Graph, alone
from wakeline_core.errors import InputError
from wakeline_onboard.nmea.address import parse_addresses
from wakeline_onboard.nmea.options import require_libraries


def with_instruments(graph: Graph, addresses: Sequence[str], layout: str) -> Graph:
    """Raises InputError for an address that is none. One that does not answer is waited for."""
    if not addresses:
        if key := next((key for key in graph.parameters if key.startswith("nmea.")), None):
            raise InputError(f"{key} has no effect without instruments; give their address as nmea")
        return graph
    require_libraries()
    sources = " ".join(address.text for address in parse_addresses(addresses))
    processes = [p._replace(nodes=(*p.nodes, "nmea")) if p.nodes else p for p in graph.processes]
    if layout == "separate":
        processes.append(alone("nmea"))
    return replace(
        graph, processes=processes, parameters={**graph.parameters, "nmea_sources": sources}
    )
