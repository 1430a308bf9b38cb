"""Saving a run, search or sweep as a folder of files, and preparing the year that is plotted."""
