% Gecode finds no x in any set, and Chuffed finds 0 in every set that has a gap.
% The compiler writes this call itself, so no model can steer clear of it.
predicate set_in(var int: x, set of int: members) =
  let { array[int] of int: ends = set_to_ranges(members) } in
  length(ends) > 0 /\ ends[1] <= x /\ x <= ends[length(ends)]
  /\ forall (k in 1..length(ends) div 2 - 1) (
    let { int: below = ends[2 * k]; int: above = ends[2 * k + 1] } in
    if above - below = 2 then x != below + 1 else x <= below \/ above <= x endif
  );
