% Boxes in rows, in columns, of any height, and of no width.
include "diffn.mzn";
array[1..3] of var 0..2: x;
array[1..3] of var 0..1: y;
var 1..2: width;
constraint diffn(x, y, [width, 2, 1], [1, 1, 1]);
constraint diffn([y[3], y[1]], [x[1], x[2]], [1, 1], [width, 1]);
constraint diffn([x[1], x[3]], [y[2], y[3]], [width - 1, 2], [1, 1]);
constraint diffn([x[2], x[3]], [y[1], y[2]], [1, 1], [2, width]);
solve satisfy;
