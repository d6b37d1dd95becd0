include "fzn_cumulative.mzn";

% Boxes of height 1 are tasks on machines, and each row is then kept whole, as a resource.
predicate encode_rows(array[int] of var int: x, array[int] of var int: y, array[int] of var int: dx) =
  forall(row in dom_array(y))(
    let { set of int: own = {i | i in index_set(x) where row in dom(y[i])} } in
    fzn_cumulative([x[i] | i in own], [dx[i] | i in own], [bool2int(y[i] = row) | i in own], 1));

test encode_has_rows(array[int] of var int: y, array[int] of var int: dx, array[int] of var int: dy) =
  if length(y) > 0 /\ forall(v in y ++ dx ++ dy)(has_bounds(v))
  then lb_array(dx) > 0 /\ dom_array(dy) = {1} /\ card(dom_array(y)) <= length(y)
  else false endif;

predicate fzn_diffn(
  array[int] of var int: x, array[int] of var int: y,
  array[int] of var int: dx, array[int] of var int: dy) =
  if encode_has_rows(y, dx, dy) then encode_rows(x, y, dx)
  elseif encode_has_rows(x, dy, dx) then encode_rows(y, x, dy)
  else forall(i, j in index_set(x) where i < j)(
    x[i] + dx[i] <= x[j] \/ y[i] + dy[i] <= y[j] \/ x[j] + dx[j] <= x[i] \/ y[j] + dy[j] <= y[i])
  endif;
