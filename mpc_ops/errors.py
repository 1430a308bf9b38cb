"""The exception that mpc-ops raises for invalid input."""


class InputError(ValueError):
    """The input is invalid. One error reports every mistake that was found.

    Args:
        *problems: One message for each mistake, giving its cause and its remedy.

    Attributes:
        problems: The messages, as a tuple. `str(error)` gives them one to a line.
    """

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)
