package scenarios

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp"
	"wearsim/scenarios/internal/text"
)

// none is the discount that asks for the long-run cost.
const none = "none"

func (b *builder) readDiscount() (err error) {
	if v := b.fields[noDiscount]; b.fields.given(noDiscount) {
		if b.model.LongRun = text.Fold(v.text) == none; !b.model.LongRun {
			return faultf(v.at, keys[noDiscount], "this is a section, and its only plain value is none; write that, or give discount.rate or discount.factor")
		}
		return nil
	}
	if b.fields.given(rate) {
		b.model.DiscountRate, err = b.fields[rate].numberBy(b.out.Units.parser(rate), keys[rate])
		return err
	}
	v := b.fields[factor]
	x, err := v.number(keys[factor])
	switch {
	case err != nil:
		return err
	case slices.ContainsFunc(b.model.InspectionIntervals, func(t float64) bool { return t != b.model.InspectionIntervals[0] }):
		f := faultf(v.at, keys[factor], "a factor for each inspection has no meaning with a list of intervals; give discount.rate, or set discount to none")
		f.others = b.overridesOf(interval)
		return f
	case x == 1:
		return faultf(v.at, keys[factor], "with no discount the total cost is infinite; give a factor below 1, or set discount to none for the long-run cost of a unit of time")
	case x <= 0 || x > 1:
		return faultf(v.at, keys[factor], "%g is not between 0 and 1; give the factor for each inspection, such as 0.95 or 95%%", x)
	}
	if x < 0.5 && strings.Contains(v.text, "%") {
		b.out.Warnings = append(b.out.Warnings, fmt.Sprintf("discount.factor: a factor of %g is the share of a cost that still counts after one inspection; if you mean a rate of interest, give it as discount.rate", x))
	}
	b.out.factor, b.model.DiscountRate = x, discountRate(x, b.model.Inspections())
	return nil
}

// discountRate returns α = q(1−λ)/λ, or −ln(λ)/τ on a schedule. Costs grow like
// 1/(1−λ), and in binary 1 − 0.999999999 is wrong from the eighth digit. So the
// subtraction is done on the decimal digits of λ, which are those that were typed.
func discountRate(factor float64, inspections mdp.Inspections) float64 {
	kept, lost := factor, 1-factor
	if factor >= 0.5 {
		decimals := strconv.FormatFloat(factor, 'f', -1, 64)[len("0."):] // at most 17
		digits, _ := strconv.ParseInt(decimals, 10, 64)
		kept, lost = float64(digits), float64(int64(math.Pow10(len(decimals)))-digits)
	}
	if inspections.Scheduled() {
		return math.Log1p(lost/kept) / inspections.Mean()
	}
	return inspections.Rate * lost / kept
}

// leastLeft is the share of a cost, one life ahead, below which a discount looks like a mistake.
const leastLeft = 0.005

// reviewDiscount warns of a discount under which replacements hardly count. The
// usual cause is a yearly rate in a scenario that counts days.
func (b *builder) reviewDiscount() error {
	m := b.out.Model
	if !b.fields.given(rate) || b.draft.sealed { // a saved result has its warnings already
		return nil
	}
	speed := slices.Max(m.WearRates)
	if law, err := b.chain.stationary(); err == nil && floats.Dot(law, m.WearRates) > 0 {
		speed = floats.Dot(law, m.WearRates)
	}
	life := m.WearLimit / speed
	perYear, known := b.out.Units.PerYear()
	bareInterest := known && perYear > 1 && strings.HasSuffix(b.fields[rate].text, "%") && m.DiscountRate*perYear > 1
	remedy := "if that is a yearly rate, set units.time and write it like 8%/year"
	if known {
		remedy = "if that is a yearly rate, write it like 8%/year"
	}
	switch each := strings.TrimPrefix(b.out.Units.Duration(1), "1 "); {
	case speed > 0 && math.Exp(-m.DiscountRate*life) < leastLeft:
		b.out.Warnings = append(b.out.Warnings, fmt.Sprintf("discount.rate: at %.3g for each %s, a part's life of about %s discounts nearly all of its replacement away; %s",
			m.DiscountRate, cmp.Or(b.out.Units.Time, "unit of time"), b.out.Units.Duration(life), remedy))
	case bareInterest:
		b.out.Warnings = append(b.out.Warnings, fmt.Sprintf("discount.rate: %s is read as the rate for each %s; %s", text.Bare(b.fields[rate].text), each, remedy))
	}
	return nil
}
