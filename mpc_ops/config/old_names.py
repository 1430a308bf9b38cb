"""The attributes that a scenario had in an earlier release. Programs that use them keep working."""

from operator import attrgetter


class OldScenarioNames:
    """The earlier names on `Scenario`."""

    brief = property(attrgetter("sizing_problem"))


class OldForecastNames:
    """The earlier names on `Scenario.forecast`."""

    doubt = property(attrgetter("uncertainty"))
