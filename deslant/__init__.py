"""The command line and its local Prefect server. The library is `deslant_core`."""
