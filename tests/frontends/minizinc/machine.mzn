include "globals.mzn";
array[1..3] of var 0..4: start;
var 0..2: length;
var 1..2: demand;
constraint disjunctive([start[1], start[2]], [2, length]);
constraint disjunctive_strict([start[2], start[3]], [length, 2]);
constraint cumulative(start, [2, 3, length], [demand, 1, 2], 3);
