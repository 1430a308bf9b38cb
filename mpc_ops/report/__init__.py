"""The report, which is one self-contained HTML page."""
