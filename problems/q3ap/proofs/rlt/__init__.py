"""The Q3AP's tree on the level-1 RLT bound. It works as the QAP's does, with one axis more."""
