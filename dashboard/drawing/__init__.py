"""What the shared figures show, worked out once. `screen` and `paper` draw it."""
