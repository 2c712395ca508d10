package report

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"wearsim/report/internal/render"
	"wearsim/sim/study"
)

// writeAdvice gives the bytes that render.WriteValue would, but part by part, so that
// a large fleet's JSON is never in memory. The parts are the last member.
func writeAdvice(w *bufio.Writer, a *study.Advice) error {
	head := *a
	head.Parts = nil
	compact, err := json.Marshal(head)
	if err != nil {
		return fmt.Errorf("the result cannot be written as JSON: %w", err)
	}
	text := render.AppendIndented(nil, compact, 2)
	gap := bytes.LastIndex(text, []byte("null"))
	w.Write(text[:gap])
	w.WriteByte('[')
	for k := range a.Parts {
		if k > 0 {
			w.WriteByte(',')
		}
		w.WriteString("\n        ")
		if err := render.WriteValue(w, &a.Parts[k], 4); err != nil {
			return err
		}
	}
	w.WriteString("\n      ]")
	_, err = w.Write(text[gap+len("null"):])
	return err
}

// checkAdvice covers what the tables rely on.
func checkAdvice(a *study.Advice) error {
	if err := cmp.Or(checkSubject(&a.Subject), checkLength("thresholds", a.Thresholds, &a.Subject)); err != nil {
		return err
	}
	if len(a.Parts) == 0 {
		return errors.New("parts is missing")
	}
	actions, group := []study.Action{study.Failed, study.Replace, study.Keep}, 0
	for k := range a.Parts {
		p := &a.Parts[k]
		own, state := slices.Index(actions, p.Action), slices.Index(a.States, p.State)
		problem := ""
		switch {
		case own < 0:
			problem = fmt.Sprintf("has the unknown action %q", p.Action)
		case own < group:
			problem = "is out of order"
		case state < 0:
			problem = fmt.Sprintf("is in the unknown state %q", p.State)
		case p.Threshold != a.Thresholds[state]:
			problem = "has another threshold than its state"
		case p.Action != study.Failed && p.OtherChoiceCost == nil:
			problem = "lacks other_choice_cost"
		case p.MeanLife == nil && p.EverFails == 1:
			problem = "lacks mean_life"
		case a.Scenario.Model.Inspections().Scheduled() && !(p.NextInspection > 0):
			problem = "lacks next_inspection"
		case a.Today != "" && p.NextInspectionDate == "":
			problem = "lacks next_inspection_date"
		case min(p.FailureChance, p.EverFails) < 0 || max(p.FailureChance, p.EverFails) > 1:
			problem = "has a chance outside 0 to 1"
		}
		if problem != "" {
			return fmt.Errorf("parts[%d] %s", k, problem)
		}
		group = own
	}
	return nil
}
