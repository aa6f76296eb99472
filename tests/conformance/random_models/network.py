"""A whole random case."""

from adapter.case import Case, Group, Source, Synapses

from .neurons import Neurons, random_group
from .sums import RECORDED, random_sums
from .symbols import Dice
from .synapses import random_synapses

STEPS = 250
SAMPLING_STEPS = 31


def random_case(seed: int) -> Case:
    """The case of this seed: up to two groups, a source, up to three sets of synapses,
    and sometimes a chain of sums beside them."""
    dice = Dice(seed)
    dt = dice.choice((1e-4, 1e-4, 5e-5, 1.25e-4))
    groups: list[Group] = []
    targets: list[Neurons] = []
    for number in range(dice.choice((1, 1, 2))):
        group, neurons = random_group(dice, f"G{number}", dt)
        groups.append(group)
        targets.append(neurons)
    source = _random_source(dice)
    senders = [*targets, Neurons(source["name"], source["n"], spiking=True)]

    states = {neurons.name: neurons.recorded for neurons in targets}
    projections: list[Synapses] = []
    for number in range(dice.choice((0, 1, 1, 2, 3))):
        pre, post = dice.choice(senders), dice.choice(targets)
        synapses, recorded = random_synapses(dice, f"S{number}", pre, post, dt)
        projections.append(synapses)
        if recorded:
            states[synapses["name"]] = recorded
    if dice.chance(0.4):
        summing, sums = random_sums(dice)
        groups += summing
        projections += sums
        states |= {group["name"]: RECORDED for group in summing}
    return {
        "dt": dt,
        "steps": STEPS,
        "sources": [source],
        "groups": groups,
        "synapses": projections,
        "record": {
            "every": SAMPLING_STEPS,
            "spikes": [neurons.name for neurons in senders if neurons.spiking],
            "states": states,
        },
        # Brian2's NumPy target does not always keep the order of a step's events.
        "brian_target": "cython" if projections else "numpy",
    }


def _random_source(dice: Dice) -> Source:
    size = dice.randint(1, 12)
    # Spikes fall on few steps, so that many arrive together.
    slots = [(index, step) for index in range(size) for step in range(0, STEPS, 9)]
    spikes = dice.sample(slots, 4 * size)
    return {
        "name": "In",
        "n": size,
        "indices": [index for index, _ in spikes],
        "steps": [step for _, step in spikes],
    }
