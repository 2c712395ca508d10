package report

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"wearsim/mdp"
	"wearsim/report/internal/show"
	"wearsim/sim/study"
)

// This puts the frozen work list through every test of frozen results.
func init() { frozenNames = append(frozenNames, "advise") }

func frozenAdvice(t *testing.T) *study.Advice {
	results, err := readScenarios(frozenBytes(t, "advise"), checkAdvice)
	if err != nil {
		t.Fatal(err)
	}
	return results[0]
}

func TestAdviceStreamsTheJSONOfAnyOtherResult(t *testing.T) {
	a := frozenAdvice(t)
	a.Warnings, a.Parts[0].Unit = append(a.Warnings, `"parts": null`), "null\u202e"
	d := Advise(a)
	streamed := renderText(t, d, JSON)
	d.Fields = []Field{List("scenarios", slices.Values([]*study.Advice{a}))}
	if whole := renderText(t, d, JSON); streamed != whole || !json.Valid([]byte(streamed)) {
		t.Errorf("got\n%s\nwant\n%s", streamed, whole)
	}
}

func TestRoundingNeverContradictsAnAction(t *testing.T) {
	for _, c := range [][2]string{
		{spellWear(0.99996, upTo(1)), "0.99996"}, {spellWear(1, upTo(1)), "1.0000"}, {spellWear(2.5, upTo(3)), "2.500"}, {spellWear(1e300, upTo(1)), "1e300"},
		{spellMargin(-2e-5, 1), "-2e-5"}, {spellMargin(0.0004, 3), "0.0004"}, {spellMargin(0, 3), "0.000"},
		{spellChance(1e-9), "<0.1%"}, {spellChance(0.99996), ">99.9%"}, {spellChance(0.368), "36.8%"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}

func TestMissingQuantilesAreNotShownAsNever(t *testing.T) {
	a := frozenAdvice(t)
	a.QuantileError = nil
	for k := range a.Parts {
		a.Parts[k].Life10, a.Parts[k].Life50, a.Parts[k].Life90 = nil, nil, nil
	}
	_, lives, _ := strings.Cut(renderText(t, Advise(a), Terminal), "Remaining life")
	if strings.Contains(lives, "50%") || strings.Count(lives, "never") != strings.Count(lives, "may never fail") {
		t.Errorf("got%s", lives)
	}
}

func TestWorkListPage(t *testing.T) {
	a := frozenAdvice(t)
	a.Fleet, a.Parts[0].Unit = "/plant/today's fleet.csv", "<b>"
	page := renderText(t, Advise(a), HTML)
	for _, want := range []string{
		"Replace 3 parts now: &lt;b&gt;, GBX-2023-0051 and GBX-2024-0118.", "Already failed: &lt;b&gt;.",
		"<td>GBX-2022-0009</td><td>no wear</td>", "wearsim advise scenario.json fleet.csv", "<summary>fleet.csv</summary>", "unit,wear,state\n",
	} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %s", want)
		}
	}
	a.Parts = withAction(a, study.Keep)
	if page := renderText(t, Advise(a), HTML); !strings.Contains(page, "Replace none") || strings.Contains(page, "Already failed") {
		t.Errorf("with nothing to do, got\n%s", page)
	}
}

func TestADamagedWorkListIsRefused(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{`"action": "failed"`, `"action": "keep"`, "parts[0] lacks other_choice_cost"},
		{`"action": "replace"`, `"action": "keep"`, "parts[2] is out of order"},
		{`"action": "keep"`, `"action": "mend"`, `unknown action "mend"`},
		{`"state": "retired"`, `"state": "gone"`, `unknown state "gone"`},
		{`"wear": 0.31, `, ``, "wear is missing"},
		{`"failure_chance": 1,`, `"failure_chance": 2,`, "outside 0 to 1"},
		{`"parts"`, `"other"`, "parts is missing"},
	} {
		_, err := Read(bytes.NewReader(bytes.Replace(frozenBytes(t, "advise"), []byte(c.old), []byte(c.new), 1)), "x")
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %s: got %v, want %s", c.new, err, c.want)
		}
	}
}

func upTo(limit float64) show.Gauge { return show.Gauge{Gauge: mdp.Gauge{Limit: limit}} }
