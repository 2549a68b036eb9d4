"""Hybrid flow shops from workbooks of orders, machines and changeovers, and from text files."""

from pathlib import Path

from hybridray.problems.flowshop import reading as flow_shop
from hybridray.problems.reading.vocabulary import load

roles = load(Path(__file__).with_name("roles.toml"), flow_shop.roles)
