"""Approval, comparison and verification: which procedure made which number."""
