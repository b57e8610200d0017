site_name: cpsched
site_description: A constraint-programming railway scheduler
use_directory_urls: false
theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy]
markdown_extensions:
  - tables
  - pymdownx.superfences
  - toc: {permalink: true}
validation: {omitted_files: warn, unrecognized_links: warn, anchors: warn}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            show_source: false
            show_bases: false
            show_labels: false
            show_root_heading: true
            show_if_no_docstring: true
            show_signature_annotations: true
            separate_signature: true
            filters: ["!^_", "!^network$"]
            docstring_options: {warn_missing_types: false}
nav:
  - index.md
  - For planners:
      - tutorial.md
      - lines.md
      - import.md
      - gtfs.md
      - reports.md
      - replanning.md
      - works.md
      - capacity.md
      - scenarios.md
  - For researchers:
      - architecture.md
      - benchmarks.md
      - displib.md
      - single-track.md
      - depot.md
      - generators.md
      - plugins.md
      - testing.md
      - compare.md
      - milp.md
  - Reference:
      - concepts.md
      - running-times.md
      - format.md
      - limits.md
      - cli.md
      - api.md
      - reference.md
