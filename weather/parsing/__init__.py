"""From bytes to numbers and stamps, however the file was saved."""
