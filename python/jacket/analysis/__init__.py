"""From the entries of a matrix to facts about it and to a fast expression for it."""
