% FlatZinc's arrays start at 1, so the first index goes beside the array.
predicate encode_circuit(array[int] of var int: xs, int: first);

predicate fzn_circuit(array[int] of var int: xs) =
  if length(xs) = 0 then true else encode_circuit(xs, min(index_set(xs))) endif;
