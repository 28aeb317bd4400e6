% The generalised BACP (CSPLib 064): several curricula share courses.
%
% The names are those of the public Udine data, so from the project's root:
%   minizinc --solver gecode -G std models/gbac.mzn toy-gbac.dzn

int: n_courses;
int: n_periods;
int: n_curricula;
int: n_precedences;
int: n_undesirables;
int: min_courses;  % per curriculum and period
int: max_courses;
int: w1;  % weight of imbalance
int: w2;  % weight of a course in an undesired period
set of int: courses = 1..n_courses;
set of int: periods = 1..n_periods;
set of int: curricula = 1..n_curricula;
set of int: precedences = 1..n_precedences;
set of int: undesirables = 1..n_undesirables;
array[courses] of int: course_load;
array[curricula] of set of courses: courses_of;
array[precedences, 1..2] of courses: precedes;  % earlier, later
array[undesirables, 1..2] of int: undesirable;  % course, period

% A load from band_low to band_high, the mean rounded down and up, costs nothing.
array[curricula] of int: total = [sum(c in courses_of[k])(course_load[c]) | k in curricula];
array[curricula] of int: band_low = [total[k] div n_periods | k in curricula];
array[curricula] of int: band_high = [(total[k] + n_periods - 1) div n_periods | k in curricula];

array[courses] of var periods: period_of;
array[curricula, periods] of var 0..max(total): load;
array[curricula, periods] of var min_courses..max_courses: taken;
array[curricula, periods] of var 0..max(total): distance;

constraint forall(i in precedences)(period_of[precedes[i, 1]] < period_of[precedes[i, 2]]);

constraint forall(k in curricula, p in periods)(
  load[k, p] = sum(c in courses_of[k])(course_load[c] * (period_of[c] = p)) /\
  taken[k, p] = sum(c in courses_of[k])(period_of[c] = p) /\
  distance[k, p] = max([0, band_low[k] - load[k, p], load[k, p] - band_high[k]])
);

% Implied, but a propagation solver proves little without them.
constraint forall(k in curricula)(
  sum(load[k, ..]) = total[k] /\ sum(taken[k, ..]) = card(courses_of[k])
);

var int: imbalance = sum(k in curricula, p in periods)(distance[k, p] * distance[k, p]);
var int: undesired = sum(i in undesirables)(period_of[undesirable[i, 1]] = undesirable[i, 2]);
var int: objective = w1 * imbalance + w2 * undesired;

solve
  :: int_search(period_of, dom_w_deg, indomain_random)
  :: restart_luby(250)
  minimize objective;

output ["period_of = \(period_of);\nobjective = \(objective);\n"];
