"""A beam over packed states, and the searches that steer it near good paths."""
