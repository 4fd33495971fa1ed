"""From YAML text to a checked procedure or station."""
