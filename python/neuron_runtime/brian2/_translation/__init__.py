"""Turns Brian2's objects into models in our language, and a list of what runs when."""

from .blueprint import Blueprint, Recording, step_of
from .draft import Draft, UnsupportedError
from .objects import translate

__all__ = ["Blueprint", "Draft", "Recording", "UnsupportedError", "step_of", "translate"]
