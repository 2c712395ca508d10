package report

import (
	"fmt"
	"slices"

	"wearsim/report/internal/show"
	"wearsim/scenarios/fit"
)

// fitWear tabulates what a fit found of the wear, beyond the rates of an environment's states.
func fitWear(r *fit.Result) (t Table, filled bool) {
	t = Table{Columns: slices.Concat(textColumns("Wear"), numericColumns("Estimate"), textColumns(show.Percent(r.Confidence)+" CI", "Meaning"))}
	var rows [][]Cell
	add := func(name, unit string, value, interval Cell, meaning string) {
		rows = append(rows, []Cell{Text(show.WithUnit(name, unit)), value, interval, Text(meaning)})
	}
	variance := func(name, unit string, x float64, spelt, meaning string) {
		if x == 0 {
			spelt = "none seen"
		}
		add(name, unit, shownAs(x, spelt), Cell{}, meaning)
	}
	w, unit := r.Wear, r.Units.Wear
	if rate := r.States[0].Wear; !hasEnvironment(r) && rate != nil {
		cells := rateCells(*rate)
		add("rate", unit, cells[0], cells[1], "mean speed over a life")
	}
	if a := w.Acceleration; a != nil {
		change := "slows down"
		if a.Value > 0 != w.Falls {
			change = "speeds up"
		}
		add("acceleration", "", shownAs(a.Value, show.Short(a.Value, 3)), Text(show.Short(a.Low, 3)+" to "+show.Short(a.High, 3)), "wear "+change)
	}
	if s := w.Spread; s != nil {
		variance("gauge error", unit, s.GaugeError, show.Short(s.GaugeError, 2), "SD of a reading")
		variance("scatter in a life", unit, s.Scatter, show.Short(s.Scatter, 2), "variance per unit of wear")
		variance("between parts", "", s.BetweenParts, show.Short(100*s.BetweenParts, 2)+"%", "SD of their own speeds")
		variance("scatter of lives", unit, s.LifeScatter, show.Short(s.LifeScatter, 3), "as one wear.scatter")
	}
	if t.Rows = slices.Values(rows); hasEnvironment(r) && w.Acceleration == nil {
		t.Columns = slices.Delete(t.Columns, 2, 3)
		for k := range rows {
			rows[k] = slices.Delete(rows[k], 2, 3)
		}
	}
	return t, rows != nil
}

// fitLives sets the scenario's lives beside the log's.
func fitLives(r *fit.Result) Table {
	l := r.Lives
	t := Table{Columns: textColumns(show.WithUnit("Life of a new part", r.Units.Time))}
	predicted, observed := []Cell{Text("in the scenario")}, []Cell{Text("in the log")}
	for _, q := range l.Quantiles {
		t.Columns = append(t.Columns, Column{Name: show.Percent(q.Level), Numeric: true})
		life := func(x *float64, lacking string) Cell {
			if x == nil {
				return Text(lacking)
			}
			return shownAs(*x, show.Digits(*x, 3))
		}
		predicted, observed = append(predicted, life(q.Predicted, "never")), append(observed, life(q.Observed, "too few"))
	}
	t.Rows = slices.Values([][]Cell{predicted, observed})
	lives := show.Count(int64(l.Count)) + " lives"
	if l.Count == 1 {
		lives = "1 life"
	}
	reached := show.Count(int64(l.Reached))
	if l.Reached == 0 {
		reached = "none"
	} else if l.Reached == l.Count {
		reached = "all"
	}
	note := fmt.Sprintf("The log shows %s, %s read up to the limit.", lives, reached)
	if l.Reached < l.Count || l.Seen < 0.9 {
		note += fmt.Sprintf(" The readings cover %.0f%% of a typical life; the rest is taken at the part's own mean speed.", 100*min(l.Seen, 1))
	}
	t.Notes = []string{note}
	return t
}

// fitWearData adds the rows of fitWear and fitLives to the table for programs.
func fitWearData(r *fit.Result, add func(quantity string, value float64, low, high Cell)) {
	if r.Wear == nil {
		return
	}
	if a := r.Wear.Acceleration; a != nil {
		add("acceleration", a.Value, Number(a.Low), Number(a.High))
	}
	plain := func(quantity string, value *float64) {
		if value != nil {
			add(quantity, *value, Cell{}, Cell{})
		}
	}
	if s := r.Wear.Spread; s != nil {
		plain("gauge_error", &s.GaugeError)
		plain("scatter", &s.Scatter)
		plain("between_parts", &s.BetweenParts)
		plain("life_scatter", &s.LifeScatter)
	}
	if r.Lives != nil {
		for _, q := range r.Lives.Quantiles {
			plain(fmt.Sprintf("predicted_life_%.0f", 100*q.Level), q.Predicted)
			plain(fmt.Sprintf("observed_life_%.0f", 100*q.Level), q.Observed)
		}
	}
}
