# The manual's site. `mkdocs build --strict` writes it to site/, and `mkdocs serve` shows it live.
site_name: psyparse
site_description: A simulator of human sentence parsing, tested against reading times

# The site loads nothing from the internet, and works from its folder with no server.
theme:
  name: material
  font: false
  icon:
    logo: material/file-tree
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections
    - search.highlight
    - toc.follow
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
extra:
  generator: false
  # These run before the theme starts its search.
  polyfills: [assets/iframe-worker.js, assets/search-flags.js]
extra_css: [assets/manual.css]

plugins:
  - search:
      # Dots separate words too, so that "simulate" finds psyparse.simulate.
      separator: '[\s\-,:;!=\[\]()"`/|]+|\.(?!\d)|&[lg]t;'
  - offline

hooks:
  - docs/hooks/repository.py
  - docs/hooks/python_reference.py
  - docs/hooks/command_reference.py
exclude_docs: /hooks/
watch: [README.md, CONTRIBUTING.md]

markdown_extensions:
  - attr_list
  - def_list
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      # Headings get the anchors that they have when the Markdown is read in a repository.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

# With --strict, each of these fails the build.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start:
      - Overview: index.md
      - Tutorial: tutorial.md
      - app.md
      - Upgrading: upgrading.md
  - Tasks:
      - formats.md
      - recipes.md
      - statistics.md
      - explain.md
      - language-models.md
      - benchmark.md
      - datasets.md
      - suites.md
      - grammars.md
      - parsing.md
  - Theory:
      - theories.md
      - context.md
      - checks.md
      - english.md
      - link.md
      - models.md
      - results.md
      - bibliography.md
  - Reference:
      - reference/python.md
      - reference/commands.md
      - measures.md
      - speed.md
      - building.md
      - architecture.md
      - contributing.md
