predicate bseq_inverse(array[int] of var int: f, array[int] of var int: g, int: f0, int: g0);
predicate fzn_inverse(array[int] of var int: f, array[int] of var int: g) =
  length(f) = length(g) /\ bseq_inverse(f, g, min(index_set(f)), min(index_set(g)));
