"""The functions behind `run`, `design`, `operate`, `init`, `weather` and `fetch`."""
