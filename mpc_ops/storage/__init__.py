"""Writing sets of files atomically, explaining why a save failed, and hashing inputs."""
