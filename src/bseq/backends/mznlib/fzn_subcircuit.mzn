predicate bseq_subcircuit(array[int] of var int: x, int: first);
predicate fzn_subcircuit(array[int] of var int: x) = bseq_subcircuit(x, min(index_set(x)));
