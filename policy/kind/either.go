package kind

import (
	"errors"
	"slices"

	"wearsim/policy"
)

// WearOrAge replaces a part at a wear or at an age, whichever comes first.
var WearOrAge = &Kind{
	Name: "wear-or-age", Example: "wear-or-age=0.6,0.4", Meaning: "has one wear limit and one age limit, whichever comes first", Wear: true, Age: true,
	read: func(r *reader) (finder, error) {
		fields := splitList(r.value)
		if len(fields) != 2 {
			return nil, errors.New("it takes two limits; give a wear and then an age")
		}
		wear, err := r.threshold(fields[0])
		if err != nil {
			return nil, err
		}
		age, err := r.age(fields[1])
		n := r.Scenario.Model.Size()
		return given(policy.Limits{Wear: slices.Repeat([]float64{wear}, n), Age: slices.Repeat([]float64{age}, n)}), err
	},
}
