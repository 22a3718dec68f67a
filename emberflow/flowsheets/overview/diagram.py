"""A plant's units and streams as a graph of plain names, for drawing."""

from typing import Any

from pyomo.common.collections import ComponentMap, ComponentSet

from emberflow.flowsheets.plant import Plant
from emberflow.unit_models.base import state_of


def connections(plant: Plant) -> dict[str, dict[str, Any]]:
    """`units` gives each box's label, and `streams` each stream's [from, to]; None is the surroundings."""
    upstream = plant.upstream()
    downstream = ComponentMap((source, destination) for destination, source in upstream.items())
    labels = [member.label for member in plant.members]
    boxes = ComponentMap()
    for member in plant.members:
        unit = member.unit
        label = member.label if labels.count(member.label) == 1 else _own_name(unit)
        emptying = ComponentSet(_emptying_ports(unit, downstream))
        for port in unit.ports():
            if emptying:
                part = " (emptying)" if port in emptying else " (filling)"
                boxes[port] = (unit.name + part, label + part)
            else:
                part = _stage(unit, port)
                boxes[port] = (unit.name + part, _own_name(unit) + part if part else label)

    units: dict[str, str] = {}
    streams = {}
    for name, port in plant.streams.items():
        is_inlet = "inlet" in port.local_name
        ports = (upstream.get(port), port) if is_inlet else (port, downstream.get(port))
        ends = [None if end is None else boxes.get(end) for end in ports]
        units.update(filter(None, ends))
        streams[name] = [end and end[0] for end in ends]
    return {"units": units, "streams": streams}


def _own_name(unit: Any) -> str:
    return str(unit.local_name).replace("[", " ").replace("_", " ").removesuffix("]").capitalize()


def _emptying_ports(store: Any, downstream: Any) -> list[Any]:
    """A store is drawn twice, so that charge and discharge are two diagrams. A last tank is drawn once."""
    if not hasattr(store, "port_time"):
        return []
    ports = [port for port in store.ports() if store.port_time(port) is not store.charge_time]
    return ports if len(ports) > 1 or any(port in downstream for port in ports) else []


def _stage(unit: Any, port: Any) -> str:
    """Each stage of a train with ports between its stages is a box, or every cooler would be a recycle."""
    stages = unit.component("stage")
    if stages is None or len(list(unit.ports())) <= 2:
        return ""
    block = state_of(port)
    while block is not None and block.parent_component() is not stages:
        block = block.parent_block()
    return "" if block is None else f" {block.index()}"
