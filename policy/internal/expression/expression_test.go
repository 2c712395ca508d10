package expression_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/expr-lang/expr"

	"wearsim/policy"
	"wearsim/policy/internal/expression"
)

// scope has the name k, in the state "high" of two.
var scope = expression.Scope{
	Number: func(name string) (float64, error) {
		if name != "k" {
			return 0, errors.New(name + " is not known")
		}
		return 0.7, nil
	},
	IsState: func(name string) (bool, error) {
		if name != "high" && name != "1" {
			return false, errors.New("no such state")
		}
		return name == "high", nil
	},
}

func condition(text string) (expression.Condition, error) {
	e, err := expression.Parse(text)
	if err != nil {
		return expression.Condition{}, err
	}
	return e.Condition(scope)
}

type writer struct{ *rand.Rand }

func (w writer) pick(choices ...string) string { return choices[w.IntN(len(choices))] }

func (w writer) number(depth int) string {
	switch n := w.IntN(8); {
	case depth == 0 || n == 0:
		return w.pick("wear", "age", "k", fmt.Sprintf("%.4f", 0.1+w.Float64()), fmt.Sprintf("%.4f", 0.1+w.Float64()))
	case n == 1:
		return w.pick("abs", "-") + "(" + w.number(depth-1) + ")"
	case n == 2:
		return w.pick("min", "max") + "(" + w.number(depth-1) + ", " + w.number(depth-1) + ")"
	case n == 3:
		return "(" + w.condition(depth-1) + " ? " + w.number(depth-1) + " : " + w.number(depth-1) + ")"
	case n == 4:
		return w.number(depth-1) + w.pick(" / k", " / 3", " * 2 ^ k")
	}
	return w.number(depth-1) + w.pick(" + ", " - ", " * ") + w.number(depth-1)
}

func (w writer) condition(depth int) string {
	switch n := w.IntN(5); {
	case depth > 0 && n == 0:
		return "not (" + w.condition(depth-1) + ")"
	case depth > 0 && n < 3:
		return w.condition(depth-1) + w.pick(" or ", " and ", " || ") + w.condition(depth-1)
	}
	// The last term keeps the two sides from a tie, which the slack would decide.
	return w.number(depth) + w.pick(" < ", " <= ", " > ", " >= ") + w.number(depth) + fmt.Sprintf(" + %.9f", w.Float64()/100)
}

// The oracle is the virtual machine that comes with the parser.
func TestConditionsAndTheirLimitsAgreeWithExpr(t *testing.T) {
	w, limits := writer{rand.New(rand.NewPCG(1, 2))}, 0
	for range 1500 {
		text := w.condition(w.IntN(4))
		c, err := condition(text)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		program, err := expr.Compile(text)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		if c.IsLimits && min(c.Wear, c.Age) > 0 && !math.IsInf(min(c.Wear, c.Age), 1) {
			limits++
		}
		for range 10 {
			wear, age := 2*w.Float64(), 2*w.Float64()
			want, err := expr.Run(program, map[string]float64{"wear": wear, "age": age, "k": 0.7})
			if err != nil || want != (c.Holds(wear, age) == 1) {
				t.Fatalf("%s at wear %g and age %g: want %v, %v", text, wear, age, want, err)
			}
			if c.IsLimits && want != (policy.Limits{Wear: []float64{c.Wear}, Age: []float64{c.Age}}).Replace(0, wear, age) {
				t.Fatalf("%s is not a wear of %g or an age of %g", text, c.Wear, c.Age)
			}
		}
	}
	if limits < 100 {
		t.Errorf("only %d conditions were seen to be limits", limits)
	}
}

func TestRoundNumbersAndStates(t *testing.T) {
	tenTenths := 1 - 0x1p-53
	for text, want := range map[string]bool{
		"wear >= 1": true, "wear > 1": false, "1 ≤ age": true, "age < 1": false, "wear == 1": true, "1/2 >= wear/2": true,
		`state == "high"`: true, "state == high and wear ≥ k": true, "state in [1]": false, `state not in ["1"]`: true, "1 != state": true,
		"0.5 < wear < 2": true, "wear > 5 and sqrt(-wear) > 1": false, "log(exp(wear)) >= sqrt(1)": true, "-2^2 == -4": true,
	} {
		c, err := condition(text)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		asLimits := policy.Limits{Wear: []float64{c.Wear}, Age: []float64{c.Age}}.Replace(0, tenTenths, tenTenths)
		if got := c.Holds(tenTenths, tenTenths) == 1; got != want || c.IsLimits && asLimits != want {
			t.Errorf("%s gives %v, and %v as limits", text, got, asLimits)
		}
	}
}

func TestOnlyArithmeticIsTaken(t *testing.T) {
	for text, want := range map[string]string{
		"wear >= (1":           "at the end: the expression is cut short",
		"wear >= 0,5":          "character 10 (,5): a comma",
		"wear = 1":             "character 6 (= 1): = compares nothing",
		"wear >= 2k":           "out of place",
		"wear >= 80%":          "write 80% as 0.8",
		"wear >= 80% * k":      "write 80% as 0.8",
		"wear > 1 & age > 1":   `character 10 (& age > 1): this is out of place; put "and"`,
		"wear > 1 OR age > 1":  "in small letters",
		"age >= 2 weeks":       "without units",
		"wear >= 1//2":         "no operator",
		"wear >= kk":           "character 9 (kk): kk is not known",
		"wear >= ln(2)":        "no function ln; use log",
		"wear >= log(1,5)":     "one number",
		"wear + 1":             "not a condition",
		"wear % 2 > 1":         "% is not known",
		"state > 1":            "a name and not a number",
		"state == low":         "no such state",
		"wear > log(-k)":       "character 8 (log(-k)): this gives NaN",
		"len(1..999999999)>0":  "no function len",
		"all(1..9, # > 0)":     "no function all",
		"let x = 1; wear > x":  "not arithmetic",
		`wear.String() == "a"`: "not arithmetic",
		"$env > 1":             "not known",
		"wear > 1" + strings.Repeat("+1", 10_000):                                        "longer than",
		strings.Repeat("(0 < ", 40) + "1" + strings.Repeat(" < 2 ? 1 : 0)", 40) + " > 0": "too many terms",
	} {
		if _, err := condition(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: error %v, want one with %q", text, err, want)
		}
	}
}
