% FlatZinc arrays all count from 1, so the first index travels beside the array.
predicate bseq_circuit(array[int] of var int: x, int: first);
predicate fzn_circuit(array[int] of var int: x) = bseq_circuit(x, min(index_set(x)));
