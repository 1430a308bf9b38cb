"""The steps by which `weather.archive` turns a table of past forecasts into capacity factors."""
