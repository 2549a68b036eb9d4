"""Checks certificates. It imports nothing from the rest of hybridray, and trusts none of it.

docs/certificates.md says what a certificate shows, and docs/certificate-format.md how. To read the
code, begin with `instance.py` and `flowshop.py`, and then `checking.py`.
"""

from hybridray.checker.checking import Verdict, check
from hybridray.checker.errors import NoCertificate, Rejected

__all__ = ["NoCertificate", "Rejected", "Verdict", "check"]
