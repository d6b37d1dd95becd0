predicate encode_global_cardinality(
  array[int] of var int: x, array[int] of int: cover, array[int] of var int: counts);

% MiniZinc can use the bounds of the counts while it compiles the rest.
predicate fzn_global_cardinality(
  array[int] of var int: x, array[int] of int: cover, array[int] of var int: counts) =
  forall(count in counts)(count in 0..length(x)) /\ encode_global_cardinality(x, cover, counts);
