package kind

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"wearsim/scenarios/number"
)

// parseLimit reads a limit ≥ 0, where "never" is +Inf.
func parseLimit(text string) (float64, error) {
	text = strings.TrimSpace(text)
	if slices.Contains([]string{"never", "inf", "infinity", "∞"}, strings.ToLower(text)) {
		return math.Inf(1), nil
	}
	if strings.HasSuffix(text, "%") {
		return 0, fmt.Errorf("%s could be a share of the wear limit or of 1; give the limit in the scenario's units", text)
	}
	limit, err := number.Parse(text)
	if err == nil && limit < 0 {
		err = fmt.Errorf("%g is negative; give 0 or more, or never", limit)
	}
	return limit, err
}
