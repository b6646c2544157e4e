% Gecode gives a task of no length its share of the resource. It knows the constraint by both names.
predicate cumulatives(
  array[int] of var int: starts, array[int] of var int: lengths,
  array[int] of var int: needs, var int: most
);
predicate gecode_cumulatives(
  array[int] of var int: starts, array[int] of var int: lengths,
  array[int] of var int: needs, var int: most
) = cumulatives(starts, lengths, [needs[t] * (lengths[t] > 0) | t in index_set(needs)], most);
