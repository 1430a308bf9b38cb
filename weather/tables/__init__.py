"""One reader for any table of weather, prices or forecasts.

`sheet.open_sheet` finds the table and what the file states about it, `timeline.read_timeline` dates
its rows, and `quantities` or `price_values` reads its values. What the layout of a provider or a
market implies without saying so is data in `layouts`.
"""
