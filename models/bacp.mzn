% The Balanced Academic Curriculum Problem (CSPLib 030): minimise the heaviest period.
%
% The names are those of the MiniZinc benchmarks' data, so from the project's root:
%   minizinc --solver gecode -G std -I models bacp-1.mzn

int: n_courses;
int: n_periods;
int: load_per_period_lb;
int: load_per_period_ub;
int: courses_per_period_lb;
int: courses_per_period_ub;
set of int: courses = 1..n_courses;
set of int: periods = 1..n_periods;
array[courses] of int: course_load;

array[courses] of var periods: period_of;
array[periods] of var load_per_period_lb..load_per_period_ub: load;
array[periods] of var courses_per_period_lb..courses_per_period_ub: taken;
var 0..load_per_period_ub: objective = max(load);

% The data states each prerequisite as a call of this.
predicate prerequisite(courses: course, courses: needed) = period_of[needed] < period_of[course];

constraint forall(p in periods)(
  load[p] = sum(c in courses)(course_load[c] * (period_of[c] = p)) /\
  taken[p] = sum(c in courses)(period_of[c] = p)
);

% Implied, but a propagation solver proves little without them.
constraint sum(load) = sum(course_load) /\ sum(taken) = n_courses;
constraint n_periods * objective >= sum(course_load);

solve
  :: int_search(period_of, dom_w_deg, indomain_random)
  :: restart_luby(250)
  minimize objective;

output ["period_of = \(period_of);\nobjective = \(objective);\n"];
