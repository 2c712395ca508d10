package expression

import (
	"errors"
	"math"
	"strconv"

	"github.com/expr-lang/expr/ast"
)

// maxTerms bounds the work. The parser shares the middle of a < b < c, so a
// short expression can stand for a huge one.
const maxTerms = 10_000

// term is a compiled part of an expression.
type term struct {
	// truth marks a condition, whose values are 1, 0 and NaN.
	truth bool
	// varying is nil for a constant, which is then value.
	varying func(wear, age float64) float64
	value   float64
	// origin is the place where a constant NaN arose. It is no error yet, since
	// it may lie in a branch that is not taken.
	origin int
	// line and limits are nil unless a varying term has that shape.
	line   *line
	limits *limits
}

func (t term) function() func(wear, age float64) float64 {
	if value := t.value; t.varying == nil {
		return func(_, _ float64) float64 { return value }
	}
	return t.varying
}

func (t term) isNaN() bool { return t.varying == nil && math.IsNaN(t.value) }

func truthOf(b bool) term { return term{truth: true, value: asNumber(b)} }

// apply returns f(x, y), and works it out now if it can.
func apply(f func(x, y float64) float64, x, y term, at int) term {
	switch left, right, a, b := x.varying, y.varying, x.value, y.value; {
	case x.isNaN():
		return x
	case y.isNaN():
		return y
	case left == nil && right == nil:
		return term{value: f(a, b), origin: at}
	case left == nil:
		return term{varying: func(wear, age float64) float64 { return f(a, right(wear, age)) }}
	case right == nil:
		return term{varying: func(wear, age float64) float64 { return f(left(wear, age), b) }}
	default:
		return term{varying: func(wear, age float64) float64 { return f(left(wear, age), right(wear, age)) }}
	}
}

// choose returns yes or no as the condition says, and evaluates only that one.
func choose(condition, yes, no term) term {
	switch {
	case condition.isNaN():
		condition.truth = yes.truth
		return condition
	case condition.varying == nil && condition.value == 1:
		return yes
	case condition.varying == nil:
		return no
	case yes.truth && yes.varying == nil && no.varying == nil && yes.value == 1 && no.value == 0:
		return condition
	case condition.limits != nil && yes.varying == nil && no.varying == nil && yes.value == no.value:
		return yes // limits never give NaN
	}
	test, ifYes, ifNo := condition.varying, yes.function(), no.function()
	return term{truth: yes.truth, varying: func(wear, age float64) float64 {
		switch test(wear, age) {
		case 1:
			return ifYes(wear, age)
		case 0:
			return ifNo(wear, age)
		}
		return math.NaN()
	}}
}

type compiler struct {
	*Expression
	Scope
	// part holds the wear and the age, in a condition.
	part  map[string]term
	terms int
}

func (c *compiler) compile(node ast.Node) (term, error) {
	if c.terms++; c.terms > maxTerms {
		return term{}, errors.New("the expression has too many terms; give the policy as a table")
	}
	at := node.Location().From
	switch n := node.(type) {
	case *ast.IntegerNode:
		return term{value: float64(n.Value)}, nil
	case *ast.FloatNode:
		return term{value: n.Value}, nil
	case *ast.BoolNode:
		return truthOf(n.Value), nil
	case *ast.IdentifierNode:
		return c.name(n.Value, at)
	case *ast.UnaryNode:
		return c.unary(n, at)
	case *ast.BinaryNode:
		return c.binary(n, at)
	case *ast.ConditionalNode:
		return c.conditional(n)
	case *ast.BuiltinNode:
		return c.call(n.Name, n.Arguments, at)
	case *ast.CallNode:
		if name, ok := n.Callee.(*ast.IdentifierNode); ok {
			return c.call(name.Value, n.Arguments, name.Location().From)
		}
	}
	return term{}, c.errorAt(at, "this is not arithmetic; use numbers, names, + - * / ^, comparisons, and, or, not, ?: and the functions %s", Functions)
}

// operands compiles nodes that must all be conditions, or all numbers.
func (c *compiler) operands(truth bool, nodes ...ast.Node) ([]term, error) {
	terms := make([]term, len(nodes))
	for k, node := range nodes {
		var err error
		switch terms[k], err = c.compile(node); {
		case err != nil:
			return nil, err
		case truth && !terms[k].truth:
			return nil, c.errorAt(node.Location().From, "a number stands where a condition is needed; compare it, in brackets")
		case !truth && terms[k].truth:
			return nil, c.errorAt(node.Location().From, "a condition stands where a number is needed; write (condition ? 1 : 0)")
		}
	}
	return terms, nil
}

func (c *compiler) name(name string, at int) (term, error) {
	if t, ok := c.part[name]; ok {
		return t, nil
	}
	if name == "state" {
		return term{}, c.errorAt(at, `state is a name and not a number; compare it, as in state == "high" or state in ["1", "2"]`)
	}
	value, err := c.Scope.Number(name)
	if err != nil {
		return term{}, c.errorAt(at, "%w", err)
	}
	return term{value: value, origin: at}, nil
}

func (c *compiler) unary(n *ast.UnaryNode, at int) (term, error) {
	negation := n.Operator == "not" || n.Operator == "!"
	x, err := c.operands(negation, n.Node)
	switch {
	case err != nil:
		return term{}, err
	case negation:
		return choose(x[0], truthOf(false), truthOf(true)), nil
	}
	return calculate(n.Operator, term{}, x[0], at), nil
}

func calculate(operator string, x, y term, at int) term {
	t := apply(arithmetic(operator), x, y, at)
	t.line = combined(operator, x, y)
	return t
}

func (c *compiler) binary(n *ast.BinaryNode, at int) (term, error) {
	op := n.Operator
	if op == "==" || op == "!=" || op == "in" {
		if isState(n.Left) {
			return c.stateTest(op, n.Right)
		}
		if isState(n.Right) && op != "in" {
			return c.stateTest(op, n.Left)
		}
	}
	and, or := op == "and" || op == "&&", op == "or" || op == "||"
	if !and && !or && arithmetic(op) == nil && comparison(op) == nil {
		return term{}, c.errorAt(at, "%s is not known here; use + - * / ^, a comparison, and or or", op)
	}
	x, err := c.operands(and || or, n.Left, n.Right)
	switch {
	case err != nil:
		return term{}, err
	case and:
		return choose(x[0], x[1], truthOf(false)), nil
	case or:
		t := choose(x[0], truthOf(true), x[1])
		t.limits = either(x[0], x[1])
		return t, nil
	case arithmetic(op) != nil:
		return calculate(op, x[0], x[1], at), nil
	}
	t := apply(comparison(op), x[0], x[1], at)
	t.truth, t.limits = true, compared(op, x[0], x[1])
	return t, nil
}

func isState(node ast.Node) bool {
	name, ok := node.(*ast.IdentifierNode)
	return ok && name.Value == "state"
}

// stateTest compares the state with a name or a list of names. A name may lack
// its quotes, which a shell takes away.
func (c *compiler) stateTest(op string, node ast.Node) (term, error) {
	names := []ast.Node{node}
	if list, ok := node.(*ast.ArrayNode); ok && op == "in" {
		names = list.Nodes
	}
	found := false
	for _, node := range names {
		var name string
		switch n := node.(type) {
		case *ast.StringNode:
			name = n.Value
		case *ast.IdentifierNode:
			name = n.Value
		case *ast.IntegerNode:
			name = strconv.Itoa(n.Value)
		default:
			return term{}, c.errorAt(node.Location().From, "this is not the name of a state; give one in quotes")
		}
		is, err := c.IsState(name)
		if err != nil {
			return term{}, c.errorAt(node.Location().From, "%w", err)
		}
		found = found || is
	}
	return truthOf(found != (op == "!=")), nil
}

func (c *compiler) conditional(n *ast.ConditionalNode) (term, error) {
	condition, err := c.operands(true, n.Cond)
	if err != nil {
		return term{}, err
	}
	yes, err := c.compile(n.Exp1)
	if err != nil {
		return term{}, err
	}
	no, err := c.operands(yes.truth, n.Exp2)
	if err != nil {
		return term{}, err
	}
	return choose(condition[0], yes, no[0]), nil
}

func (c *compiler) call(name string, arguments []ast.Node, at int) (term, error) {
	f, several := function(name)
	switch {
	case f == nil:
		return term{}, c.errorAt(at, "there is no function %s; use %s, where log is natural, and ^ for a power", name, Functions)
	case several && len(arguments) < 2:
		return term{}, c.errorAt(at, "%s takes two numbers or more, with commas between them", name)
	case !several && len(arguments) != 1:
		return term{}, c.errorAt(at, "%s takes one number; write decimals with a point", name)
	}
	x, err := c.operands(false, arguments...)
	if err != nil {
		return term{}, err
	}
	if !several {
		return apply(f, x[0], term{}, at), nil
	}
	for _, next := range x[1:] {
		x[0] = apply(f, x[0], next, at)
	}
	return x[0], nil
}
