"""The forecast models, which give the controller wind and solar power over its horizon."""
