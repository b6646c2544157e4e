"""Problems, schedules, results and the referee. Frozen data, no I/O."""
