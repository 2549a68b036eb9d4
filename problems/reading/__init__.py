"""From files and DataFrames to problems, in three steps and with no silent guess.

1. Cells: `sources` tells the kinds of file apart, and gives sheets of typed `cells`, each a `grid`.
2. Roles: `blocks` finds the `tables` on them, and `evidence` weighs the role of each part, by its
   `words`, its contents and the user's `options`. A problem's roles and clues are its data.
3. Problem: a problem's own `Reader` builds it from those roles, and keeps an `account`.
"""
