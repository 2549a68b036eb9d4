"""The QAP's tree on the level-1 RLT bound, which it nears by message passing in 16-bit lanes."""
