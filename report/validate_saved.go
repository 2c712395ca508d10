package report

import (
	"cmp"
	"errors"
	"fmt"

	"wearsim/sim/study"
)

func checkValidation(v *study.Validation) error {
	err := checkSubject(&v.Subject)
	if v.Verdict == "" {
		err = cmp.Or(err, errors.New("verdict is missing"))
	}
	for i, c := range v.Checks {
		err = cmp.Or(err, checkEstimates(fmt.Sprintf("checks[%d]", i), &c.Found))
	}
	return err
}
