"""Studies that take many cases or sites: sweeps, searches and siting."""
