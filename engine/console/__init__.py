"""The operator's console: a view of journals, served to a browser on this computer."""
