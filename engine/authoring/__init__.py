"""Help for whoever writes a procedure: files to start from, schemas for an editor, and a reading copy."""
