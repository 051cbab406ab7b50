site_name: XFADS
strict: true
use_directory_urls: false
hooks: [docs/hooks.py]
watch: [README.md, CHANGELOG.md]
theme:
  name: readthedocs
  highlightjs: false  # which would be fetched from another site
extra_css: [docs/site.css, pygments.css]
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions:
  - admonition
  - pymdownx.highlight
  - pymdownx.superfences
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options: {warn_missing_types: false, warn_unknown_params: false}
            docstring_section_style: list
            extensions: [docs/panels.py]
            inherited_members: true
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false
nav:
  - Home: README.md
  - Tutorials:
      - docs/dynamics.md
      - docs/tasks.md
      - docs/sessions.md
      - docs/paper.md
  - Guides:
      - docs/data.md
      - docs/choosing.md
      - docs/sweeps.md
      - docs/plugins.md
      - docs/extending.md
  - The paper:
      - docs/method.md
      - docs/reproducing.md
      - docs/results.md
      - reproduce/published/README.md
      - sweeps/paper/README.md
  - Reference:
      - docs/reference.md
      - api/fitting.md
      - api/models.md
      - api/analysis.md
      - api/plots.md
      - api/sweeps.md
      - api/plugins.md
      - docs/performance.md
      - CHANGELOG.md
