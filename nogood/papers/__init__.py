"""Reproducing the papers' experiments, with the same runner and report as any study.

Each paper's module has:

- `SOURCE`, which credits the paper;
- `study(scope)`, which gives the text of a study file;
- `assess(records, scope)`, which judges the paper's claims by the study's runs, makes any
  measurement that is no plain run, and gives an Assessment.
"""

PAPERS = ("distributed", "fuzzy", "abduction", "justifications", "atms")
