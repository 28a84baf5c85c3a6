# The tools are those of .venv, so they have the versions that CI uses and nothing is fetched.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: .venv/bin/ruff check --fix --force-exclude
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format --force-exclude
        language: system
        types: [python]
      - id: djhtml
        name: indent the templates
        entry: .venv/bin/djhtml --tabwidth 2
        language: system
        files: ^templates/.*\.html$
      - id: lint-imports
        name: imports run one way
        entry: .venv/bin/lint-imports
        language: system
        types: [python]
        pass_filenames: false
