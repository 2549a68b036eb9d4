"""From files and DataFrames to problems, in three steps and with no silent guess.

1. Cells: `delimited`, `workbook` and `frame` give sheets of typed `cells`, each a `grid`.
2. Roles: `blocks` finds the `tables` on them, and `columns`, `summaries` and `charts` give their
   parts a role, by `words`, by contents and by the user's `options`.
3. Problem: a problem's own `Reader` builds it from those roles, and keeps an `account`.
"""
