# The hooks run the versions that constraints.txt pins, from the project's own .venv.
repos:
  - repo: local
    hooks:
      - id: lint
        name: ruff and mypy
        entry: python3 scripts/run.py lint
        language: system
        types: [python]
        pass_filenames: false
      - id: translations
        name: language/sv.po holds every text
        entry: python3 scripts/run.py translations
        language: system
        files: \.(py|html|toml|po)$
        pass_filenames: false
