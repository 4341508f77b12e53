"""Prefect tasks and the cache. Not a public interface: use the command or `deslant_core`."""
