package report

import (
	"fmt"
	"slices"
	"strings"

	"wearsim/mdp"
	"wearsim/report/internal/show"
	"wearsim/scenarios"
)

// assumptions describes a scenario in words, and its states in a table.
func assumptions(title string, s *scenarios.Scenario) Section {
	m, u := s.Model, s.Units
	takesEffect := "It is paid for at once, and the new part is in place at the next inspection."
	if m.Replacement == mdp.Immediate {
		takesEffect = "It takes no time."
	}
	var rows [][]Cell
	for _, row := range [][2]string{
		{"Environment", environmentInWords(m)},
		{"Wear", wearInWords(s)},
		{"Failure", failureInWords(s)},
		{"Inspections", fmt.Sprintf("They come %s, and cost %s.", show.Inspections(s), price([]float64{m.InspectionCost}, u))},
		{"Preventive replacement", fmt.Sprintf("It costs %s. %s", price(m.PreventiveCost, u), takesEffect)},
		{"Reactive replacement", fmt.Sprintf("Replacing a failed part costs %s, and takes no time.", price(m.ReactiveCost, u))},
		{"Downtime", downtimeInWords(s)},
		{"Discount", discountInWords(s)},
		{"Cost", costInWords(s)},
	} {
		if row[1] != "" {
			rows = append(rows, []Cell{Text(row[0]), Text(row[1])})
		}
	}
	return Section{
		Title:      title,
		Paragraphs: []string{s.Description},
		Tables:     []Table{{Columns: textColumns("Subject", "What the figures take for granted"), Rows: slices.Values(rows)}, statesInTable(s)},
	}
}

func environmentInWords(m *mdp.Model) string {
	if m.Size() == 1 {
		return "One state, so the rate of wear never changes."
	}
	timing := "It moves on its own clock, also between inspections."
	if m.Inspections().Timing == mdp.Coupled {
		timing = "It holds its state from one inspection to the next."
	}
	return fmt.Sprintf("A Markov chain with %d states, each with its own rate of wear. %s", m.Size(), timing)
}

// wearInWords returns "" for the paper's wear: a straight line from 0 in each state.
func wearInWords(s *scenarios.Scenario) string {
	var words []string
	g, scatter := show.GaugeOf(s), s.Model.WearScatter
	if g.Noun() == "reading" {
		moves := "rises"
		if g.Falls() {
			moves = "falls"
		}
		words = append(words, fmt.Sprintf("A new part reads %s, and the reading %s as it wears.", g.Amount(show.Number(g.New)), moves))
	}
	if p := g.Acceleration; p != 0 {
		pace := "speeds up"
		if (p < 0) != g.Falls() {
			pace = "slows down"
		}
		words = append(words, fmt.Sprintf("The %[1]s %[2]s: its speed goes as the %[1]s to the power %[3]s, and a state's rate is its mean speed over a life.", g.Noun(), pace, show.Number(p)))
	}
	if scatter > 0 {
		words = append(words, fmt.Sprintf("Wear scatters about its mean, as a gamma process: the variance of a gain is %s times its mean.", g.Amount(show.Number(scatter))))
	}
	return strings.Join(words, " ")
}

func failureInWords(s *scenarios.Scenario) string {
	g, shows := show.GaugeOf(s), "Only an inspection shows that."
	if s.Model.Failure == mdp.Evident {
		shows = "That shows at once: the part is replaced, and the wait for the next inspection starts afresh."
	}
	return fmt.Sprintf("A part has failed once its %s has %s %s. %s", g.Noun(), g.Reached(), g.Amount(show.Number(g.Limit)), shows)
}

func downtimeInWords(s *scenarios.Scenario) string {
	if s.Model.Failure == mdp.Evident {
		return "There is none, since no part lies failed."
	}
	return fmt.Sprintf("Each %s that a part lies failed costs %s.", show.TimeUnit(s.Units), price([]float64{s.Model.DowntimeCost}, s.Units))
}

func discountInWords(s *scenarios.Scenario) string {
	criterion := s.Model.Criterion()
	perYear, known := s.Units.PerYear()
	switch {
	case criterion.LongRun:
		return "Nothing is discounted."
	case criterion.Basis == mdp.PerInspection:
		return fmt.Sprintf("Costs are discounted by a factor of %s for each inspection, however long the wait for it.", show.Short(criterion.Factor, 12))
	case known:
		return fmt.Sprintf("Costs are discounted continuously, at a rate of %s%% a year.", show.Short(100*criterion.Rate*perYear, 4))
	}
	return fmt.Sprintf("Costs are discounted continuously, at a rate of %s per %s.", show.Number(criterion.Rate), show.TimeUnit(s.Units))
}

func costInWords(s *scenarios.Scenario) string {
	cost := show.CostOf(s)
	if !cost.LongRun() {
		return "The expected discounted total over this part and all that follow it, from " + show.Start(s.Model) + "."
	}
	words := "The long-run mean over this part and all that follow it, per " + show.TimeUnit(s.Units)
	if _, known := s.Units.PerYear(); known {
		words = "The long-run mean over this part and all that follow it, for a year of 365.25 days"
	}
	if cost.DependsOnStart() {
		words += ", from " + show.Start(s.Model)
	}
	return words + "."
}

func statesInTable(s *scenarios.Scenario) Table {
	m, u := s.Model, s.Units
	return Table{
		Columns: slices.Concat(textColumns("State"), numericColumns("Wear per "+show.TimeUnit(u), show.WithUnit("Mean stay", u.Time),
			show.WithUnit("Preventive cost", u.Cost), show.WithUnit("Reactive cost", u.Cost))),
		Rows: func(yield func([]Cell) bool) {
			for i, name := range m.States {
				stay := Text("for ever")
				if rate := m.ExitRate(i); rate > 0 {
					stay = Text(show.Short(1/rate, 4))
				}
				if !yield([]Cell{Text(name), Number(m.WearRates[i]), stay, Number(byState(m.PreventiveCost, i)), Number(byState(m.ReactiveCost, i))}) {
					return
				}
			}
		},
	}
}

func byState(costs []float64, state int) float64 { return costs[min(state, len(costs)-1)] }

func price(costs []float64, u scenarios.Units) string {
	low, high := slices.Min(costs), slices.Max(costs)
	switch {
	case high == 0:
		return "nothing"
	case low == high:
		return show.Amount(show.Number(low), u.Cost)
	}
	return show.Number(low) + " to " + show.Amount(show.Number(high), u.Cost) + ", by state"
}
