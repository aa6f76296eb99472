"""Measurements beside the main comparison, each of which prints a table of its own."""
