"""Layouts from a QAP's tables with further ones, and from the files of Cordeau et al."""

from pathlib import Path

from hybridray.problems.qap import reading as qap
from hybridray.problems.reading.vocabulary import load

roles = load(Path(__file__).with_name("roles.toml"), qap.roles)
