package report

import (
	"bufio"
	"iter"

	"wearsim/report/internal/render"
)

// Field is one member of a document's JSON object.
type Field struct{ member render.Field }

// Value returns a member that holds v, as encoding/json spells it. A number in
// v that may be infinite must be a pointer, and nil if it is.
func Value[T any](name string, v T) Field {
	return Field{render.Field{Name: name, Write: func(w *bufio.Writer) error { return render.WriteValue(w, v, 1) }}}
}

// List returns a member that holds an array, which is written item by item.
func List[T any](name string, items iter.Seq[T]) Field {
	return listOf(name, items, func(w *bufio.Writer, item T) error { return render.WriteValue(w, item, 2) })
}

func listOf[T any](name string, items iter.Seq[T], write func(*bufio.Writer, T) error) Field {
	return Field{render.List(name, items, write)}
}

// Rows returns a member that holds an object for each row of t.
func Rows(name string, t *Table) Field { return Field{render.Rows(name, t.spelt(Cell.asData))} }
