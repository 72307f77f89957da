site_name: driver_vitals
site_description: An open driver-health monitor for ROS 2
site_dir: build/site
use_directory_urls: false
strict: true
hooks: [tools/site_layout.py]
watch: [README.md, models]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: readthedocs
  highlightjs: false  # it would be loaded from another server
extra_css: [docs/site.css]

markdown_extensions:
  - tables
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences
  - toc:
      permalink: true
      # GitHub's anchors, so that one link serves the repository and the site.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            allow_inspection: false  # reads the source, so the build needs no ROS
            docstring_style: numpy
            filters: ["!^_"]
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_if_no_docstring: true
            show_root_full_path: false
            show_root_toc_entry: false
            show_signature_annotations: true

# Paths are from the repository's root; see tools/site_layout.py.
nav:
  - Home: README.md
  - Start:
      - docs/install.md
      - docs/tutorials/phone.md
      - docs/tutorials/simulated-drive.md
      - docs/tutorials/observe.md
      - docs/glossary.md
  - In a vehicle:
      - docs/safety.md
      - docs/launching.md
      - Sensors:
          - docs/build-a-sensor.md
          - docs/sensor.md
          - docs/other-sensors.md
          - docs/pulse_sources.md
          - docs/doctor.md
      - docs/controls.md
      - docs/warnings.md
      - Stopping the vehicle:
          - docs/vehicle.md
          - docs/vehicles/j1939.md
          - docs/vehicles/can.md
          - docs/vehicles/autoware.md
          - docs/vehicles/twist.md
      - docs/dashboard.md
      - docs/help.md
  - At a desk:
      - docs/files.md
      - docs/bags.md
      - docs/analysis.md
      - docs/simulation.md
      - docs/scenarios.md
      - docs/forecasting.md
      - docs/python.md
  - Evidence:
      - Methods:
          - docs/methods/beats.md
          - docs/methods/vitals.md
          - docs/methods/alerts.md
          - docs/methods/pulse_sources.md
          - docs/methods/early.md
          - docs/methods/forecast.md
          - docs/methods/vascular.md
          - docs/methods/simulator.md
      - Validation:
          - docs/validation/overview.md
          - docs/validation/beats.md
          - docs/validation/vitals.md
          - docs/validation/alerts.md
          - docs/validation/cabin.md
          - docs/validation/axes.md
          - docs/validation/pulse_sources.md
          - docs/validation/controls.md
          - docs/validation/stopping.md
          - docs/validation/early.md
          - docs/validation/forecast.md
          - docs/validation/vascular.md
          - docs/validation/simulator.md
      - Model cards:
          - models/heart_likeness.md
          - models/pulse_ended.md
          - models/hypotension_4min.md
          - models/hypotension_1h.md
          - models/hypotension_cuffless.md
          - models/vascular.md
      - docs/performance.md
  - Reference:
      - docs/architecture.md
      - docs/topics.md
      - docs/api.md
      - docs/extending.md
      - docs/contributing.md
