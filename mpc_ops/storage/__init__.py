"""The parts behind `files.write_files`, which replaces a set of files together or not at all."""
