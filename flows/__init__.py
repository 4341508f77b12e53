"""Flows, their runners, the report and the command line. Not a public interface."""
