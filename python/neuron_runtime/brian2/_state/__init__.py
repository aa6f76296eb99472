"""Keeps Brian2's arrays and the engine's state the same, with as little copying as can be."""
