"""The side-by-side comparison with Brian2 and NEST.

workloads.py      what is compared, and in which settings
simulators.py     installs, builds and runs each simulator
results.py        what was measured, kept on disk, and whether the rates agree
report.py         the tables, and chart.py the picture
machine.py        the processor and the free memory
peer.py           the flags and the JSON line of the peers; peak_memory.py weighs a process
command.py        the command line
studies/          measurements that print a table of their own

These run in the peers' own environment; all others need only the standard library:

brian2_peer.py    the workloads in Brian2
nest_peer.py      the workloads in NEST, and microcircuit.py the figures of the largest
"""
