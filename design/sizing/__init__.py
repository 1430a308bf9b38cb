"""The linear programmes that size a plant, and that operate one with perfect foresight."""
