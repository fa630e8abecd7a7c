"""Matrix expressions, their constructors, and their entries by formula."""
