site_name: mpc-ops
site_description: Size a green ammonia plant, operate it on a limited forecast, and report its actual cost
use_directory_urls: false # so that the built site also opens from a folder

theme:
  name: readthedocs
  highlightjs: false # it would be loaded from the network
  navigation_depth: 2
extra_css: [site.css]

exclude_docs: |
  *.py
  __pycache__/

validation:
  omitted_files: warn
  not_found: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Overview: index.md
  - Tutorials:
      - tutorials/first-site.md
      - tutorials/python.md
  - How-to guides:
      - how-to/read-the-report.md
      - how-to/explain-the-cost.md
      - how-to/load-weather.md
      - how-to/download.md
      - how-to/operate-a-given-plant.md
      - how-to/run-sweeps.md
      - how-to/map-a-region.md
      - how-to/use-forecasts.md
      - how-to/find-the-odds.md
      - how-to/tune-and-size.md
      - how-to/plant-options.md
      - how-to/model-a-real-plant.md
      - how-to/grid-and-deliveries.md
      - how-to/prices-and-tax.md
      - how-to/site-plants.md
      - how-to/add-a-unit.md
  - Reference:
      - reference/commands.md
      - reference/scenario.md
      - reference/presets.md
      - reference/overrides.md
      - reference/outputs.md
      - reference/python.md
      - reference/weather.md
      - reference/tables.md
      - reference/siting.md
      - reference/limits.md
      - reference/glossary.md
      - reference/sources.md
  - Explanation:
      - explanation/model.md
      - explanation/sizing.md
      - explanation/real-plant.md
      - explanation/controllers.md
      - explanation/forecasts.md
      - explanation/odds.md
      - explanation/search.md
      - explanation/siting.md
      - explanation/paper.md
      - explanation/experiments.md
      - explanation/validation.md
      - explanation/compiled-loop.md
      - explanation/performance.md
      - explanation/architecture.md
