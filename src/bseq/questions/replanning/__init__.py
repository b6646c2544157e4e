"""Planning again from a moment on: keep the past, solve the rest, and join the two."""
