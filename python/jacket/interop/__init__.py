"""Adapters for the arrays of other libraries. Each is imported when its first array arrives."""
