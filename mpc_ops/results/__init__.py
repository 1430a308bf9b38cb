"""The objects that the commands return, and the notes that explain them."""
