"""Starts the command. The library is `deslant_core`."""
