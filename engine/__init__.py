"""Run vacuum and leak calibrations from YAML procedures."""
