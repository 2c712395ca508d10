package report

import (
	"strings"
	"testing"
)

func TestAStoppedValidationSaysSoInEveryFormat(t *testing.T) {
	for _, checks := range []int{0, 1} {
		results, err := readScenarios(frozenBytes(t, "validate"), checkValidation)
		if err != nil {
			t.Fatal(err)
		}
		v := results[0]
		v.Checks, v.Passed, v.Complete, v.Verdict = v.Checks[:checks], false, false, "There is no verdict."
		for _, f := range []Format{Terminal, Markdown, LaTeX, HTML, CSV} {
			text := strings.Join(strings.Fields(renderText(t, Validate(v), f)), " ")
			if !strings.Contains(text, "not every check was made") || checks == 0 && (strings.Contains(text, "Witness") || strings.Contains(text, "margins")) {
				t.Errorf("%s with %d checks reads:\n%s", f, checks, text)
			}
		}
		if len(v.Warnings) > 0 {
			t.Errorf("rendering changed the result's warnings to %q", v.Warnings)
		}
	}
}
