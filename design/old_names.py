"""The names that an earlier release exported. Programs that use them keep working."""

from design.sizing.problem import SizingProblem
from design.sizing.weather_years import WeatherYears

Brief = SizingProblem
Scenarios = WeatherYears
