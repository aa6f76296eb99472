"""A fast, reproducible simulator of spiking networks written in Brian2's equations.

Values go in with units, from `neuron_runtime.units`, and come out as plain SI numbers.
"""

from . import errors, io, models, plot, stepping, units
from ._connect import Connect
from ._groups import Part, Population, Projection
from ._model import Model, Name, NeuronModel, SynapseModel
from ._monitors import RateMonitor, Sampling, Smoothing, SpikeCounter, SpikeMonitor, StateMonitor
from ._network.experiments import Variables
from ._network.handles import Checkpoint
from ._network.matrix import Matrix
from ._network.network import Drive, Network, PoissonDrive
from ._network.run import RunReport
from ._quantity import Quantity, Value
from ._values import LogNormal, Normal, Table, Uniform
from .errors import Error

__all__ = [
    "Checkpoint",
    "Connect",
    "Drive",
    "Error",
    "LogNormal",
    "Matrix",
    "Model",
    "Name",
    "Network",
    "NeuronModel",
    "Normal",
    "Part",
    "PoissonDrive",
    "Population",
    "Projection",
    "Quantity",
    "RateMonitor",
    "RunReport",
    "Sampling",
    "Smoothing",
    "SpikeCounter",
    "SpikeMonitor",
    "StateMonitor",
    "SynapseModel",
    "Table",
    "Uniform",
    "Value",
    "Variables",
    "errors",
    "io",
    "models",
    "plot",
    "stepping",
    "units",
]
