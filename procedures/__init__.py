"""The library of procedures and their simulated stations. It holds YAML only."""
