"""A rendered model in, a stream of solutions and bounds out."""
