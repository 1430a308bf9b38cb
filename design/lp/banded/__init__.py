"""An interior-point solver for LPs whose rows link each hour only to the hour before.

The Newton system of such an LP is banded in hour order, apart from a small border. `layout` finds
that structure, `newton_system` solves with it, and `interior_point` is the method itself.
"""
