package chart

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wearsim/report/internal/show"
	logfit "wearsim/scenarios/fit" // fit is a function here
)

// Fit returns the pictures of a fit: "lives" and "parts", if it was checked against
// the lives in the log; with a wear log, "wear" and "increments", each fitted
// against observed; and "memory", the state's autocorrelation in the
// log and in the chain, if the log is long enough to have one.
func Fit(r *logfit.Result) []Panel {
	var panels []Panel
	if r.Lives != nil {
		panels = fitLives(r)
	}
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

func fitLives(r *logfit.Result) []Panel {
	l, age := r.Lives, show.WithUnit("Age", r.Units.Time)
	percent := func(c logfit.Curve) []float64 {
		return floats.ScaleTo(make([]float64, len(c.Values)), 100, c.Values)
	}
	lives := Lines{
		Title: "Predicted against observed lives", XLabel: age, YLabel: "Parts failed (%)", FromZero: true,
		Series: []Series{
			{Name: "scenario", X: l.Predicted.Ages, Y: percent(l.Predicted), Style: Line},
			{Name: "log", X: l.Observed.Ages, Y: percent(l.Observed), Style: Points},
		},
	}
	logged := Series{Name: "log", Style: Guide}
	for _, part := range l.Parts {
		logged.X, logged.Y = append(append(logged.X, part.Ages...), math.NaN()), append(append(logged.Y, part.Values...), math.NaN())
	}
	parts := Lines{
		Title: "How the parts wore", XLabel: age, YLabel: show.WithUnit("Reading", r.Units.Wear),
		Series: []Series{{Name: "scenario, from new to the limit", X: l.Typical.Ages, Y: l.Typical.Values, Style: Line}, logged},
	}
	return []Panel{
		lives.Panel("lives", "Each point is the age at which one part reached the limit, or would have at its own mean speed. The line is what the fitted scenario predicts."),
		parts.Panel("parts", "Each grey line is one life in the log, placed at the age that its own speed suggests. The coloured line is a part that wears at the mean rate."),
	}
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
