% FlatZinc's arrays start at 1, so the first indices go beside the arrays.
predicate encode_inverse(
  array[int] of var int: f, array[int] of var int: g, int: f_first, int: g_first);

predicate fzn_inverse(array[int] of var int: f, array[int] of var int: invf) =
  if length(f) = 0 \/ length(invf) = 0 then length(f) = length(invf)
  else forall(j in f)(j in index_set(invf)) /\ forall(i in invf)(i in index_set(f))
    /\ encode_inverse(f, invf, min(index_set(f)), min(index_set(invf))) endif;
