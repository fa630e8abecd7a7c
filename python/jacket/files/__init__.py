"""The files in which people keep matrices and signals."""
