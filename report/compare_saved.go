package report

import (
	"cmp"
	"errors"
	"fmt"

	"wearsim/sim/study"
)

func checkComparison(c *study.Comparison) error {
	err := checkSubject(&c.Subject)
	if err == nil && (c.Reference < 0 || c.Reference >= len(c.Policies)) {
		return fmt.Errorf("reference is %d, but there are %d policies", c.Reference, len(c.Policies))
	}
	for i, p := range c.Policies {
		field := fmt.Sprintf("policies[%d]", i)
		if p.Name == "" {
			err = cmp.Or(err, errors.New(field+".name is missing"))
		}
		if p.Thresholds != nil {
			err = cmp.Or(err, checkLength(field+".thresholds", p.Thresholds, &c.Subject))
		}
		if plan := planOf(c, p); plan != nil && err == nil {
			err = checkIntervals(plan)
		}
		if p.AgeLimits != nil && len(p.AgeLimits) != len(c.States) {
			err = cmp.Or(err, fmt.Errorf("%s.age_limits has %d entries for %d states", field, len(p.AgeLimits), len(c.States)))
		}
		err = cmp.Or(err, checkEstimates(field, p.Cost, p.Gap, p.RelativeGap))
		if b := p.Breakdown; b != nil {
			err = cmp.Or(err, checkEstimates(field+".breakdown", &b.Preventive, &b.Reactive, &b.Downtime, &b.Inspection, b.FailureShare, b.ServiceTime))
		}
	}
	return err
}
