package kind

import (
	"wearsim/policy"
	"wearsim/scenarios"
)

// Age replaces a part at the first inspection past a set age.
var Age = &Kind{
	Name: "age", Example: "age=0.4", Meaning: "goes by time in service alone", Rival: "the best age limit", Age: true,
	best: Solver.BestAge,
	read: func(value string, _ *scenarios.Scenario) (finder, error) {
		age, err := parseLimit(value)
		return given(policy.Age(age)), err
	},
}
