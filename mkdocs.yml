# `make docs` builds the site with Zensical, from the pages that docs/generate.py puts into build/docs.
site_name: ccbm
site_description: The earliest project date you can promise with confidence, and the plan that gets you there
docs_dir: build/docs
site_dir: build/site
use_directory_urls: false

theme:
  font: false # The site asks nothing of other servers.
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]

extra_css: [site.css]

markdown_extensions:
  - md_in_html
  - tables
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: { warn_unknown_params: false, warn_missing_types: false }
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            separate_signature: true
            merge_init_into_class: true
            show_signature_annotations: true
            line_length: 100
            members_order: source
            extensions: [docs/reference.py]
            # The last pattern hides what only ccbm itself calls.
            filters: ["!^_", "!^faults?$", "!^(histogram|timeline|team|variants|alpha|slowed|on_days|own_week|works_like|is_steady|best_availability|has_people)$"]

nav:
  - Start:
      - Overview: index.md
      - install.md
      - planners-guide.md
      - The app: app.md
  - Concepts:
      - The method: method.md
      - The allowance: outside-view.md
      - policies.md
      - glossary.md
  - Guides:
      - tables.md
      - schedules.md
      - people.md
      - targets.md
      - risk.md
      - money.md
      - what-if.md
      - The report: report.md
      - Tracking: tracking.md
      - frames.md
      - researchers-guide.md
      - milp.md
  - Reference:
      - cli.md
      - api.md
      - project-file.md
      - limits.md
  - Evidence:
      - performance.md
      - evidence/gains.md
      - Real projects: evidence/real-projects.md
      - evidence/risk.md
      - evidence/tables.md
      - evidence/schedules.md
      - evidence/tracking.md
      - replication.md
  - Developers:
      - architecture.md
      - extending.md
      - CHANGELOG.md
