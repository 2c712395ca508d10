package report

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"wearsim/report/chart"
	"wearsim/report/internal/render"
	"wearsim/report/internal/show"
	"wearsim/scenarios/fit"
)

// Fit arranges the report of a fit: its estimates, and how far to trust them.
func Fit(r *fit.Result) *Document {
	d := &Document{
		Command: "fit", Title: fitTitle(r),
		Notes: slices.Concat(fitQuality(r), r.Notes), Warnings: r.Warnings, Summary: []string{FitMissing(r)},
		Data: fitData(r), Panels: chart.Fit(r),
		Fields: []Field{Value("fit", r)},
	}
	if hasEnvironment(r) {
		d.Tables = append(d.Tables, fitStates(r))
	}
	if len(r.Moves) > 0 {
		d.Tables = append(d.Tables, fitMoves(r))
	}
	if r.Wear != nil {
		if t, filled := fitWear(r); filled {
			d.Tables = append(d.Tables, t)
		}
	}
	if r.Lives != nil {
		d.Tables = append(d.Tables, fitLives(r))
	}
	d.Page = func() Page {
		text, _ := r.ScenarioYAML("") // a fit writes a sound scenario, and readFit checks a saved one
		scenario := File{Name: "scenario.yaml", Text: string(text)}
		return Page{Sections: []Section{{Title: "The fitted scenario", Files: []File{scenario}}}}
	}
	return d
}

func hasEnvironment(r *fit.Result) bool { return r.Environment.Rows > 0 }

// FitScenario returns a fitted scenario as a file: JSON, or else YAML below its report as comments.
func FitScenario(r *fit.Result, asJSON bool) ([]byte, error) {
	if asJSON {
		compact, err := json.Marshal(r.Scenario)
		return append(render.AppendIndented(nil, compact, 0), '\n'), err
	}
	var text strings.Builder
	if err := Fit(r).Write(&text, Terminal); err != nil {
		return nil, err
	}
	return r.ScenarioYAML(text.String())
}

func readFit(saved []byte) (*Document, error) {
	var file struct{ Fit json.RawMessage }
	if err := json.Unmarshal(saved, &file); err != nil {
		return nil, err
	}
	if file.Fit == nil {
		return nil, errors.New("it holds no fit")
	}
	r := new(fit.Result)
	if err := decodeWhole(file.Fit, r); err != nil {
		return nil, err
	}
	if m := len(r.States); m == 0 || len(r.Moves) != m*(m-1) || r.Reading != nil && (m < 2 || len(r.Reading.Cuts) != m-1) {
		return nil, errors.New("its states, moves and cuts do not match in number")
	}
	if l := r.Lives; l != nil && slices.ContainsFunc(append([]fit.Curve{l.Predicted, l.Observed, l.Typical}, l.Parts...), func(c fit.Curve) bool { return len(c.Ages) != len(c.Values) }) {
		return nil, errors.New("the ages and values of its lives do not match in number")
	}
	if _, err := r.ScenarioYAML(""); err != nil {
		return nil, err
	}
	return Fit(r), nil
}

// FitMissing says, in whole sentences, what a fitted scenario still needs.
func FitMissing(r *fit.Result) string {
	if len(r.Missing) == 0 {
		return "The scenario is complete, and ready for compare."
	}
	text := "Still missing: " + show.List(r.Missing, "and") + ". Write each in the scenario, or give it to fit or compare with --set KEY=VALUE."
	if slices.Contains(r.Missing, "inspection.rate") {
		text += " For inspections on a schedule, give inspection.interval in place of the rate."
	}
	if slices.Contains(r.Missing, "discount.rate") {
		text += " For a long-run cost, give discount=none."
	}
	return text
}

func fitTitle(r *fit.Result) string {
	per := "each unit of the logs' time"
	if r.Units.Time != "" {
		per = "each " + show.TimeUnit(r.Units)
	}
	return fmt.Sprintf("%s: fitted rates for %s", r.Name, per)
}

func fitStates(r *fit.Result) Table {
	t := Table{Columns: textColumns("State")}
	if r.Reading != nil {
		t.Columns = append(t.Columns, Column{Name: r.Reading.Column})
	}
	t.Columns = append(t.Columns, numericColumns("Time", "Visits")...)
	if r.Wear != nil {
		t.Columns = append(t.Columns, rateColumns(show.WithUnit("Wear rate", r.Units.Wear), r)...)
	}
	var rows [][]Cell
	for i, s := range r.States {
		row := []Cell{Text(s.Name)}
		if r.Reading != nil {
			row = append(row, Text(readingRange(r.Reading.Cuts, i)))
		}
		row = append(row, shownAs(s.Share, show.Short(100*s.Share, 2)+"%"), Integer(int64(s.Visits)))
		if s.Wear != nil {
			row = append(row, rateCells(*s.Wear)...)
		} else if r.Wear != nil {
			row = append(row, Text("unknown"), Cell{})
		}
		rows = append(rows, row)
	}
	t.Rows = slices.Values(rows)
	return t
}

func readingRange(cuts []float64, state int) string {
	cut := func(i int) string { return Number(cuts[i]).forPrograms() }
	switch state {
	case 0:
		return "below " + cut(0)
	case len(cuts):
		return "from " + cut(state-1)
	}
	return cut(state-1) + " to " + cut(state)
}

func fitMoves(r *fit.Result) Table {
	t := Table{Columns: slices.Concat(textColumns("From", "To"), numericColumns("Seen"), rateColumns("Rate", r))}
	var rows [][]Cell
	others, hidden := len(r.States)-1, 0
	for i, s := range r.States {
		seen := 0
		for _, move := range r.Moves[i*others:][:others] {
			if seen += move.Seen; others > 4 && move.Seen == 0 && move.Rate.Value == 0 {
				hidden++
				continue
			}
			rows = append(rows, append([]Cell{Text(move.From), Text(move.To), Integer(int64(move.Seen))}, rateCells(move.Rate)...))
		}
		if others > 1 {
			rows = append(rows, append([]Cell{Text(s.Name), Text("(any)"), Integer(int64(seen))}, rateCells(s.Exit)...))
		}
	}
	if hidden > 0 {
		t.Notes = []string{fmt.Sprintf("Moves that were never seen and have rate 0 are not listed (%d); the CSV and JSON reports have their intervals.", hidden)}
	}
	t.Rows = slices.Values(rows)
	return t
}

func rateColumns(name string, r *fit.Result) []Column {
	return []Column{{Name: name, Numeric: true}, {Name: show.Percent(r.Confidence) + " CI"}}
}

// rateCells spells a rate and its interval down to the second digit of the
// interval's width, with the ends rounded outwards.
func rateCells(rate fit.Rate) []Cell {
	width := rate.Value
	if rate.High != nil {
		width = max(*rate.High-rate.Low, 1e-4*rate.Value)
	}
	place := 0
	if width > 0 {
		place = int(math.Floor(math.Log10(width))) - 1
	}
	spell := func(x float64, round func(float64) float64) string {
		x = round(x/math.Pow10(place)) * math.Pow10(place)
		if x == 0 || place < -9 || place > 6 {
			return show.Number(x)
		}
		return strconv.FormatFloat(x, 'f', max(-place, 0), 64)
	}
	interval := spell(rate.Low, math.Floor) + " or more"
	if rate.High != nil {
		interval = spell(rate.Low, math.Floor) + " to " + spell(*rate.High, math.Ceil)
	}
	value := spell(rate.Value, math.Round)
	if rate.Value > 0 && rate.Value < 10*math.Pow10(place) { // a rate that is used must not read as 0
		value = show.Short(rate.Value, 2)
	}
	return []Cell{shownAs(rate.Value, value), Text(interval)}
}

func fitQuality(r *fit.Result) []string {
	rows := func(s fit.Source) string {
		text := fmt.Sprintf("%s: %d of %d rows used", s.File, s.Used, s.Rows)
		if s.Units > 1 {
			text += fmt.Sprintf(", from %d units", s.Units)
		}
		return text
	}
	var notes []string
	if env := r.Environment; hasEnvironment(r) {
		text := rows(env.Source) + ", as a list of every change."
		if !env.EveryChange {
			text = fmt.Sprintf("%s, as snapshots with a median step of %s.", rows(env.Source), show.Amount(show.Short(env.Step, 3), r.Units.Time))
		}
		notes = []string{fmt.Sprintf("%s Memory score %.1f (a Markov chain gives −3 to 3).", text, env.MemoryScore)}
	}
	if w := r.Wear; w != nil {
		increments := fmt.Sprintf("%d increments", w.Increments)
		if w.Increments == 1 {
			increments = "one increment"
		}
		text := fmt.Sprintf("%s. The rates miss the %s by %s (standard deviation)", rows(w.Source), increments, show.Amount(show.Short(w.ResidualSD, 2), r.Units.Wear))
		if w.RSquared != nil && len(r.States) > 1 {
			text += fmt.Sprintf(", with R² = %.2f", *w.RSquared)
		}
		notes = append(notes, text+".")
	}
	return notes
}

func fitData(r *fit.Result) *Table {
	var rows [][]Cell
	add := func(quantity, state string, to Cell, rate fit.Rate) {
		rows = append(rows, []Cell{Text(quantity), Text(state), to, Number(rate.Value), Number(rate.Low), optional(rate.High)})
	}
	for _, move := range r.Moves {
		add("move_rate", move.From, Text(move.To), move.Rate)
	}
	for _, s := range r.States {
		if hasEnvironment(r) {
			add("exit_rate", s.Name, Cell{}, s.Exit)
		}
	}
	for _, s := range r.States {
		if s.Wear != nil {
			add("wear_rate", s.Name, Cell{}, *s.Wear)
		}
	}
	fitWearData(r, func(quantity string, value float64, low, high Cell) {
		rows = append(rows, []Cell{Text(quantity), {}, {}, Number(value), low, high})
	})
	return &Table{Columns: append(textColumns("quantity", "state", "to"), numericColumns("value", "low", "high")...), Rows: slices.Values(rows)}
}
