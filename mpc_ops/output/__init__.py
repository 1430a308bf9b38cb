"""Saving a result as a folder of files."""
