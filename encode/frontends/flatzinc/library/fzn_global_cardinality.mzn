predicate encode_global_cardinality(
  array[int] of var int: xs, array[int] of int: cover, array[int] of var int: count);

% MiniZinc can use the bounds of the counts while it compiles the rest.
predicate fzn_global_cardinality(
  array[int] of var int: xs, array[int] of int: cover, array[int] of var int: count) =
  forall(each in count)(each in 0..length(xs)) /\ encode_global_cardinality(xs, cover, count);
