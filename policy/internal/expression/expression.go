// Package expression evaluates the arithmetic in users' formulas and rules.
//
// It takes the syntax and the parser of github.com/expr-lang/expr, but not its
// virtual machine, which boxes every number and would take most of a
// simulation's time. Instead, all that depends only on the state is worked out
// once, and the rest becomes closures. Nothing is compiled but numbers, names,
// operators and the [Functions], so an expression can reach nothing and must end.
package expression

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"
)

// maxLength bounds an expression, in characters.
const maxLength = 20_000

// Expression is one that has been parsed. It is safe for concurrent use.
type Expression struct {
	text []rune
	root ast.Node
}

// typeset turns the signs of a printed formula into those of a keyboard.
var typeset = strings.NewReplacer("≥", ">=", "≤", "<=", "≠", "!=", "−", "-", "×", "*", "·", "*", "“", `"`, "”", `"`, "‘", "'", "’", "'", "\u00a0", " ")

// Parse checks an expression's syntax.
func Parse(text string) (*Expression, error) {
	if utf8.RuneCountInString(text) > maxLength {
		return nil, fmt.Errorf("the expression is longer than %d characters; give the policy as a table", maxLength)
	}
	text = typeset.Replace(text)
	e := &Expression{text: []rune(text)}
	// The parser would drop these as comments, and with them half of 1//2.
	for _, mark := range []string{"//", "/*"} {
		if before, _, found := strings.Cut(text, mark); found {
			return nil, e.errorAt(utf8.RuneCountInString(before), "%s is no operator; divide with /", mark)
		}
	}
	tree, err := parser.Parse(text)
	if fault, ok := errors.AsType[*file.Error](err); ok {
		return nil, e.syntaxError(fault)
	}
	if err != nil {
		return nil, err
	}
	e.root = tree.Node
	return e, nil
}

func (e *Expression) syntaxError(fault *file.Error) error {
	before, there := string(e.text[:min(fault.From, len(e.text))]), strings.ToLower(string(e.text[min(fault.From, len(e.text)):]))
	switch message := fault.Message; {
	case strings.HasSuffix(strings.TrimSpace(before), "%"), strings.HasPrefix(there, "%"):
		return e.errorAt(fault.From, "a number takes no %%; write 80%% as 0.8")
	case slices.ContainsFunc([]string{"&", "|", "and ", "or "}, func(word string) bool { return strings.HasPrefix(there, word) }) && !strings.Contains(message, "EOF"):
		return e.errorAt(fault.From, `this is out of place; put "and" or "or", in small letters, between two conditions`)
	case strings.Contains(message, "EOF"), strings.Contains(message, "end of expression"):
		return e.errorAt(len(e.text), "the expression is cut short; finish it, and close every bracket")
	case strings.Contains(message, `Operator("=")`):
		return e.errorAt(fault.From, "= compares nothing; use ==, >= or <=")
	case strings.Contains(message, `Operator(",")`):
		return e.errorAt(fault.From, "a comma is out of place; write decimals with a point, as in 0.5")
	case strings.HasPrefix(message, "unexpected token"), strings.HasPrefix(message, "bad number"):
		return e.errorAt(fault.From, "this is out of place; check the brackets, put an operator such as * between two values, and give numbers without units")
	}
	return e.errorAt(fault.From, "%s", fault.Message)
}

// errorAt names a place, counted from 0, by its number and by what stands there.
func (e *Expression) errorAt(at int, format string, args ...any) error {
	place := "at the end"
	if at < len(e.text) {
		there := string(e.text[at:min(at+12, len(e.text))])
		if at+12 < len(e.text) {
			there += "…"
		}
		place = fmt.Sprintf("at character %d (%s)", at+1, there)
	}
	return fmt.Errorf("%s: %w", place, fmt.Errorf(format, args...))
}

// Uses reports whether a name occurs. Call it once the expression has compiled, which bounds its size.
func (e *Expression) Uses(name string) bool {
	return ast.Find(e.root, func(node ast.Node) bool {
		n, ok := node.(*ast.IdentifierNode)
		return ok && n.Value == name
	}) != nil
}

// Scope gives the names their meanings in one state.
type Scope struct {
	// Number returns the value of a name, or an error that says why it has none.
	Number func(name string) (float64, error)
	// IsState reports whether the state has this name.
	IsState func(name string) (bool, error)
}

// ErrNaN is wrapped by the error for a result that is not a number.
var ErrNaN = errors.New("this gives NaN, as 0/0 and the log or the root of a negative number do; guard it, as with max or a condition")

// Number returns the value of an expression that is a number, which may be infinite.
func (e *Expression) Number(s Scope) (float64, error) {
	t, err := (&compiler{Expression: e, Scope: s}).compile(e.root)
	switch {
	case err != nil:
		return 0, err
	case t.truth:
		return 0, errors.New("it is a condition and not a number; give a condition as a rule")
	}
	return t.value, e.checkValue(t)
}

func (e *Expression) checkValue(t term) error {
	if t.varying == nil && math.IsNaN(t.value) {
		return e.errorAt(t.origin, "%w", ErrNaN)
	}
	return nil
}

// Condition is true or false of a part.
type Condition struct {
	// Holds gives 1 for true, 0 for false, or NaN if it compares a NaN.
	Holds func(wear, age float64) float64
	// IsLimits reports that it holds just when the part has reached Wear or Age.
	// Each is 0 or more, and may be +Inf.
	IsLimits  bool
	Wear, Age float64
}

// Condition compiles an expression that is true or false of a part's wear and age.
func (e *Expression) Condition(s Scope) (Condition, error) {
	c := &compiler{Expression: e, Scope: s, part: map[string]term{
		"wear": {varying: func(wear, _ float64) float64 { return wear }, line: &line{wear: 1}},
		"age":  {varying: func(_, age float64) float64 { return age }, line: &line{age: 1}},
	}}
	t, err := c.compile(e.root)
	switch {
	case err != nil:
		return Condition{}, err
	case !t.truth:
		return Condition{}, errors.New("it is a number and not a condition; compare it, as in wear >= 0.7, or give a threshold as a formula")
	}
	condition := Condition{Holds: t.function()}
	if l := t.asLimits(); l != nil {
		condition.IsLimits, condition.Wear, condition.Age = true, l.wear, l.age
	}
	return condition, e.checkValue(t)
}

// Explain returns the error that says where a condition gives NaN for this part.
func (e *Expression) Explain(s Scope, wear, age float64) error {
	t, err := (&compiler{Expression: e, Scope: s, part: map[string]term{"wear": {value: wear}, "age": {value: age}}}).compile(e.root)
	if err != nil {
		return err
	}
	return e.errorAt(t.origin, "%w", ErrNaN)
}
