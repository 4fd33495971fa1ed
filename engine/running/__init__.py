"""The state machine, the runner and the journal."""
