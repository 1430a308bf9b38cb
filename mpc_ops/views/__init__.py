"""Labels, figures and notebook tables, which the results and the report both use.

These modules take plain tables and know no result class, so a result can import them.
"""
