"""A table is read in stages, each of which records what it decided:

cells (`delimited`, `workbook`) → `blocks` → column roles (`columns`, `contents`) → `rows` →
values (`official`, `courses`, `requisites`, `links`, `settings`) → the `instance`.
"""
