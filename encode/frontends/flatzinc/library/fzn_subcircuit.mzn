predicate encode_subcircuit(array[int] of var int: xs, int: first);

predicate fzn_subcircuit(array[int] of var int: xs) =
  if length(xs) = 0 then true else encode_subcircuit(xs, min(index_set(xs))) endif;
