"""`locate`: from a table of towns to a plan and its report. The model is `design.siting`."""
