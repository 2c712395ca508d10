package chart

import (
	"slices"

	"wearsim/report/internal/show"
	logfit "wearsim/scenarios/fit" // fit is a function here
)

// Fit returns the pictures of a fit: with a wear log, "wear" and "increments",
// each fitted against observed; and "memory", the state's autocorrelation in the
// log and in the chain, if the log is long enough to have one.
func Fit(r *logfit.Result) []Panel {
	var panels []Panel
	if r.Wear != nil {
		var observed, fitted, rises, fittedRises []float64
		for _, p := range r.Wear.Sample {
			observed, fitted = append(observed, p.Observed), append(fitted, p.Fitted)
			rises, fittedRises = append(rises, p.Rise), append(fittedRises, p.FittedRise)
		}
		panels = append(panels,
			againstObserved("Fitted against observed wear", "wear", "readings", r.Units.Wear, observed, fitted).Panel("wear",
				"Each point is a reading, against the wear that the fitted rates add up to since the part's first reading. A bend away from the line means that wear speeds up or slows down with age."),
			againstObserved("Fitted against observed increments", "increment", "increments", r.Units.Wear, rises, fittedRises).Panel("increments",
				"Each point is the change between two readings of one part. The rates were fitted to these."))
	}
	if lags := r.Environment.Autocorrelation; len(lags) > 1 {
		var times, observed, fitted []float64
		for _, lag := range lags {
			times, observed, fitted = append(times, lag.Time), append(observed, lag.Observed), append(fitted, lag.Fitted)
		}
		panels = append(panels, Lines{
			Title: "How long the environment remembers its state", XLabel: show.WithUnit("Lag", r.Units.Time), YLabel: "Autocorrelation", LogX: true,
			Series: []Series{{Name: "log", X: times, Y: observed}, {Name: "fitted chain", X: times, Y: fitted}},
		}.Panel("memory", "If the log stays well above the chain, the environment has seasons or a trend that the model lacks."))
	}
	return panels
}

func againstObserved(title, quantity, points, unit string, observed, fitted []float64) Lines {
	both := slices.Concat(observed, fitted)
	var ends []float64
	if len(both) > 0 {
		ends = []float64{slices.Min(both), slices.Max(both)}
	}
	return Lines{
		Title: title, XLabel: show.WithUnit("Observed "+quantity, unit), YLabel: show.WithUnit("Fitted "+quantity, unit),
		Series: []Series{{Name: points, X: observed, Y: fitted, Style: Points}, {Name: "perfect fit", X: ends, Y: ends, Style: Guide}},
	}
}
