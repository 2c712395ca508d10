package report

import (
	"cmp"
	"errors"
	"fmt"

	"wearsim/sim"
	"wearsim/sim/study"
)

func checkBudget(b *study.Budget) error {
	if err := checkFollowed(b.Subject, b.Policy); err != nil {
		return err
	}
	switch {
	case !(b.Horizon > 0):
		return fmt.Errorf("horizon is %g", b.Horizon)
	case b.Parts < 1 || len(b.Fleet) > 0 && len(b.Fleet) != b.Parts:
		return fmt.Errorf("parts is %d, and fleet has %d entries", b.Parts, len(b.Fleet))
	case len(b.Steps) == 0 || len(b.Running) == 0:
		return errors.New("steps or running is missing")
	}
	checkAmounts := func(field string, a sim.Amounts) (err error) {
		for _, q := range quantities(a, b.Scenario.Units) {
			err = cmp.Or(err, checkRange(field+"."+q.field, q.Range))
		}
		return err
	}
	err := cmp.Or(checkSubject(&b.Subject), checkAmounts("totals", b.Totals))
	for k, step := range b.Steps {
		if step.Time <= 0 || k > 0 && step.Time <= b.Steps[k-1].Time {
			err = cmp.Or(err, fmt.Errorf("steps[%d] goes back in time", k))
		}
		err = cmp.Or(err, checkAmounts(fmt.Sprintf("steps[%d]", k), step.Amounts))
	}
	for k, total := range b.Running {
		field := fmt.Sprintf("running[%d]", k)
		err = cmp.Or(err, checkRange(field+".cost", total.Cost), checkRange(field+".spares", total.Spares))
	}
	return err
}

// checkFollowed checks the one policy of a result.
func checkFollowed(s study.Subject, p study.PolicyCost) error {
	return checkComparison(&study.Comparison{Subject: s, Policies: []study.PolicyCost{p}})
}

func checkRange(field string, r sim.Range) error {
	if r.Q05 < 0 || r.Q05 > r.Q50 || r.Q50 > r.Q95 {
		return fmt.Errorf("%s has the quantiles %g, %g and %g, which do not rise from 0", field, r.Q05, r.Q50, r.Q95)
	}
	return checkEstimates(field, &r.Estimate)
}
