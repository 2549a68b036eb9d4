"""The QAP's walks. `walks.py` and `rounds.py` hold them, and the rest are their kernels."""
