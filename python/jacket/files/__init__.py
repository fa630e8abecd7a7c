"""Reads matrices from the files in which people keep them."""
