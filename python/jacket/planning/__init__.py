"""From an expression to stages, and from stages to results."""
