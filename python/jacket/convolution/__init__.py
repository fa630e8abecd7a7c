"""Convolution: its kinds, its rings, and the two ways to do it in one arithmetic."""
