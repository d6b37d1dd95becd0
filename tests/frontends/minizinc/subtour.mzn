include "subcircuit.mzn";
array[2..5] of var 1..6: next;
array[1..3] of var 1..3: round;
constraint subcircuit(next) /\ subcircuit(round) /\ round[1] = 2;
solve :: seq_search([int_search(next, first_fail, indomain_min), int_search(round, smallest, indomain)])
  satisfy;
