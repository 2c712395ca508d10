package kind

import (
	"wearsim/mdp"
	"wearsim/policy"
)

// Age replaces a part at the first inspection past a set age.
var Age = &Kind{
	Name: "age", Example: "age=0.4", Meaning: "goes by time in service alone", Rival: "the best age limit", Age: true,
	best: Solver.BestAge,
	read: func(r *reader) (finder, error) {
		age, err := r.age(r.value)
		return given(policy.Age(age)), err
	},
}

// Calendar replaces a part at a set age, and inspects nothing.
var Calendar = &Kind{
	Name: "calendar", Example: "calendar=90", Meaning: "inspects nothing, and replaces at a set age", Rival: "replacing by the calendar",
	Age: true, SetsInspections: true,
	needs: func(m *mdp.Model) error { return policy.Calendar(1).Check(m) },
	best:  Solver.BestCalendar,
	read: func(r *reader) (finder, error) {
		age, err := r.age(r.value)
		if err != nil {
			return nil, err
		}
		return given(policy.Calendar(age)), policy.Calendar(age).Check(r.Scenario.Model)
	},
}
