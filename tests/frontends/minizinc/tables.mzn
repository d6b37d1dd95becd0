include "table.mzn";
array[1..4] of var 1..3: x;
array[1..2] of var bool: b;
constraint forall(i in 1..3)(table([x[i], x[i + 1]], [| 1, 2 | 2, 2 | 2, 3 | 3, 1 | 4, 4 |]));
constraint table([b[1], b[2], x[1] = 2], [| true, false, true | false, false, false |]);
var bool: c;
constraint c <-> table([x[1], x[3], x[4]], [| 1, 2, 3 | 2, 2, 2 |]);
