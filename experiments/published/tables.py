"""Rebuilds the tables of the README and the docs from the raw rows in `rows/`.

    python -m published.tables [--check]

A page holds a table between the lines `<!-- table: NAME -->` and `<!-- end of table -->`. A
module in `published/` lists its tables in a dict `TABLES`, from names to functions that return
a DataFrame.
"""

import argparse
import importlib
import pkgutil
import re
import sys
from collections.abc import Callable, Mapping
from pathlib import Path

import pandas as pd

import published

ROOT = Path(__file__).parents[2]
_MARKED = re.compile(r"^(<!-- table: (\S+) -->\n).*?^(<!-- end of table -->)", re.S | re.M)

Tables = Mapping[str, Callable[[], pd.DataFrame]]


def registered() -> Tables:
    names = [module.name for module in pkgutil.iter_modules(published.__path__)]
    modules = [importlib.import_module(f"published.{name}") for name in names]
    return {
        name: build for module in modules for name, build in vars(module).get("TABLES", {}).items()
    }


def markdown(table: pd.DataFrame) -> str:
    """The cells as they are, so numbers should come formatted. The index is left out."""
    rows = [table.columns, ["---"] * table.shape[1], *table.astype(object).to_numpy()]
    cells = [["" if pd.isna(c) else str(c).replace("|", r"\|") for c in row] for row in rows]
    return "".join(f"| {' | '.join(row)} |\n" for row in cells)


def rebuilt(page: str, tables: Tables) -> str:
    def fill(match: re.Match[str]) -> str:
        if match[2] not in tables:
            raise SystemExit(f"no module in experiments/published has the table {match[2]}")
        if match[0].count("<!-- table:") > 1:
            raise SystemExit(f"the table {match[2]} lacks its <!-- end of table -->")
        return f"{match[1]}\n{markdown(tables[match[2]]())}\n{match[3]}"

    text, count = _MARKED.subn(fill, page)
    if count != len(re.findall("^<!-- table:", page, re.M)):
        raise SystemExit("a table lacks its <!-- end of table -->")
    return text


def stale_pages() -> dict[Path, str]:
    """The pages whose tables differ from the rows, each with the text that it should have."""
    tables = registered()
    pages = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    texts = {page: page.read_text("utf-8") for page in pages}
    return {page: new for page, old in texts.items() if (new := rebuilt(old, tables)) != old}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="write nothing; fail if one is stale")
    options = parser.parse_args()
    stale = stale_pages()
    for page, text in stale.items():
        if not options.check:
            page.write_text(text, "utf-8")
        print(page.relative_to(ROOT), "is stale" if options.check else "was rebuilt")
    sys.exit(bool(stale) and options.check)


if __name__ == "__main__":
    main()
