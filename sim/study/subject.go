package study

import "wearsim/scenarios"

// Subject says which scenario a result is about. Every result embeds one.
type Subject struct {
	Name   string   `json:"name"`
	States []string `json:"states"`
	// Scenario is the scenario as run, overrides included.
	Scenario *scenarios.Scenario `json:"scenario"`
	// Criterion is "discounted", or "long-run" if costs are for each unit of time.
	Criterion string `json:"criterion"`
	// Warnings holds the scenario's warnings and then the study's. It is never nil.
	Warnings []string `json:"warnings"`
}

func subjectOf(s *scenarios.Scenario) Subject {
	return Subject{Name: s.Name, States: s.Model.States, Scenario: s, Criterion: s.Model.Criterion().String(), Warnings: append([]string{}, s.Warnings...)}
}
