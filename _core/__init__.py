"""The compiled numerics. They take and give SI floats and arrays, and import nothing else of Knudsen."""
