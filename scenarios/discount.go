package scenarios

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

func (b *builder) readDiscount() (err error) {
	if b.fields.given(rate) {
		b.model.DiscountRate, err = b.fields[rate].number(keys[rate])
		return err
	}
	v := b.fields[factor]
	x, err := v.number(keys[factor])
	switch {
	case err != nil:
		return err
	case x == 1:
		return faultf(v.at, keys[factor], "with no discount the total cost is infinite; give a factor below 1")
	case x <= 0 || x > 1:
		return faultf(v.at, keys[factor], "%g is not between 0 and 1; give the factor for each inspection, such as 0.95 or 95%%", x)
	}
	if x < 0.5 && strings.Contains(v.text, "%") {
		b.out.Warnings = append(b.out.Warnings, fmt.Sprintf("discount.factor: a factor of %g is the share of a cost that still counts after one inspection; if you mean a rate of interest, give it as discount.rate", x))
	}
	b.out.factor, b.model.DiscountRate = x, discountRate(x, b.model.InspectionRate)
	return nil
}

// discountRate returns α = q(1−λ)/λ. Costs grow like 1/(1−λ), and in binary
// 1 − 0.999999999 is wrong from the eighth digit. So the subtraction is done on
// the decimal digits of λ, which are those that were typed.
func discountRate(factor, inspectionRate float64) float64 {
	if factor < 0.5 {
		return inspectionRate * (1 - factor) / factor
	}
	decimals := strconv.FormatFloat(factor, 'f', -1, 64)[len("0."):] // at most 17
	kept, _ := strconv.ParseInt(decimals, 10, 64)
	lost := int64(math.Pow10(len(decimals))) - kept
	return inspectionRate * float64(lost) / float64(kept)
}
