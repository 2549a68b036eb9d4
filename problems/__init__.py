"""The problems: instances, readers, generators and kernels. Nothing here imports Ray."""
