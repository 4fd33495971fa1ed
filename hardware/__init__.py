"""Instruments, the links that reach them, and the simulated bench. Nothing here knows a procedure."""
