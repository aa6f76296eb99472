"""The JSON format of a case and of its result. Numbers are SI values."""

from typing import NotRequired, TypedDict

Values = float | list[float]
"""One value for all, or one each."""

Pathways = str | dict[str, str]
"""Statements, or statements by the name of their pathway."""


class Table(TypedDict):
    """Values by time, or by time and neuron."""

    unit: str
    dt: float
    values: list[float] | list[list[float]]


class Regular(TypedDict):
    """Statements that run at the start of step 0, and then every so many steps."""

    every: int
    statements: str


class Event(TypedDict):
    """A custom event."""

    condition: str
    statements: str


class Source(TypedDict):
    """Neurons that spike at given steps."""

    name: str
    n: int
    indices: list[int]
    steps: list[int]


class Model(TypedDict):
    """What groups and synapses have in common."""

    name: str
    equations: NotRequired[str]
    method: NotRequired[str]
    parameters: NotRequired[dict[str, str]]
    tables: NotRequired[dict[str, Table]]
    regularly: NotRequired[list[Regular]]
    initial: NotRequired[dict[str, Values]]


class Group(Model):
    """Neurons of one model."""

    n: int
    threshold: NotRequired[str]
    reset: NotRequired[str]
    refractory: NotRequired[str]
    events: NotRequired[dict[str, Event]]


class Synapses(Model):
    """Synapses of one model. `i` and `j` count from the start of the half-open ranges."""

    pre: str
    post: str
    ports: dict[str, dict[str, str]]
    i: list[int]
    j: list[int]
    pre_range: NotRequired[list[int]]
    post_range: NotRequired[list[int]]
    on_pre: NotRequired[Pathways]
    on_post: NotRequired[Pathways]
    delay: NotRequired[Values]
    post_delay: NotRequired[Values]


class Record(TypedDict, total=False):
    """What to record, by the name of its object."""

    every: int
    spikes: list[str]
    states: dict[str, list[str]]


class Case(TypedDict):
    """A network and how long to run it."""

    dt: float
    steps: int
    sources: NotRequired[list[Source]]
    groups: list[Group]
    synapses: NotRequired[list[Synapses]]
    record: Record
    brian_target: NotRequired[str]
    variation: NotRequired[int]
    """The seed of `random_models.variations`, for a case that runs on our Brian2 device."""


class Spikes(TypedDict):
    """The neuron and the step of each spike."""

    i: list[int]
    step: list[int]


class Result(TypedDict, total=False):
    """Either what was recorded, or why the case was refused."""

    spikes: dict[str, Spikes]
    states: dict[str, dict[str, list[list[float]]]]
    error: str
