"""How mpc-ops refuses input."""


class InputError(ValueError):
    """Input that cannot be used. Each of `problems` gives a cause and its remedy."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)
