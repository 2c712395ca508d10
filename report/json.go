package report

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"iter"
	"strings"
	"unicode/utf8"

	"wearsim/report/internal/show"
)

// jsonVersion changes only if an old reader would misread a new result.
const jsonVersion = 1

// Field is one member of a document's JSON object.
type Field struct {
	name  string
	write func(*bufio.Writer) error
}

// Value returns a member that holds v, as encoding/json spells it. A number in
// v that may be infinite must be a pointer, and nil if it is.
func Value[T any](name string, v T) Field {
	return Field{name, func(w *bufio.Writer) error { return writeValue(w, v, 1) }}
}

// List returns a member that holds an array, which is written item by item.
func List[T any](name string, items iter.Seq[T]) Field {
	return listOf(name, items, func(w *bufio.Writer, item T) error { return writeValue(w, item, 2) })
}

// Rows returns a member that holds an object for each row of t.
func Rows(name string, t *Table) Field {
	keys := make([]string, len(t.Columns))
	for i, c := range t.Columns {
		keys[i] = quoteJSON(c.Name) + ": "
	}
	rows := func(yield func([]Cell) bool) {
		t.rows(func(row []Cell) bool { return row == nil || yield(row) })
	}
	return listOf(name, rows, func(w *bufio.Writer, row []Cell) error {
		w.WriteByte('{')
		for i, c := range row {
			if i > 0 {
				w.WriteString(", ")
			}
			w.WriteString(keys[i])
			switch value := c.forPrograms(); {
			case c.isText():
				w.WriteString(quoteJSON(value))
			case value == "":
				w.WriteString("null")
			default:
				w.WriteString(value)
			}
		}
		return w.WriteByte('}')
	})
}

func listOf[T any](name string, items iter.Seq[T], write func(*bufio.Writer, T) error) Field {
	return Field{name, func(w *bufio.Writer) error {
		before, end := "[\n    ", "[]"
		for item := range items {
			w.WriteString(before)
			if err := write(w, item); err != nil {
				return err
			}
			before, end = ",\n    ", "\n  ]"
		}
		_, err := w.WriteString(end)
		return err
	}}
}

func writeJSON(w *bufio.Writer, d *Document) error {
	fields := d.Fields
	if fields == nil {
		fields = []Field{Rows("rows", d.data())}
	}
	fmt.Fprintf(w, "{\n  \"version\": %d,\n  \"command\": %s,\n  \"program\": %s", jsonVersion, quoteJSON(d.Command), quoteJSON(d.program()))
	for _, f := range fields {
		fmt.Fprintf(w, ",\n  %s: ", quoteJSON(f.name))
		if err := f.write(w); err != nil {
			return err
		}
	}
	w.WriteString("\n}\n")
	return nil
}

func quoteJSON(s string) string {
	if show.IsASCII(s) && !strings.ContainsAny(s, `"\<>&`) {
		return `"` + s + `"`
	}
	quoted, _ := json.Marshal(s) // a string always has a spelling
	return string(appendSafe(nil, quoted))
}

func writeValue[T any](w *bufio.Writer, v T, depth int) error {
	compact, err := json.Marshal(v)
	if err != nil {
		return fmt.Errorf("the result cannot be written as JSON: %w", err)
	}
	_, err = w.Write(appendIndented(w.AvailableBuffer(), compact, depth))
	return err
}

// appendIndented is json.Indent, except that an array or object with nothing
// nested in it stays on one line: a row of a matrix, an estimate, an event.
func appendIndented(out, compact []byte, depth int) []byte {
	flat := false
	newline := func() { out = append(append(out, '\n'), spaces(2*depth)...) }
	for i := 0; i < len(compact); i++ {
		switch c := compact[i]; c {
		case '"':
			end := stringEnd(compact, i)
			out, i = appendSafe(out, compact[i:end+1]), end
		case '{', '[':
			out = append(out, c)
			if flat = isFlat(compact[i+1:]); !flat {
				depth++
				newline()
			}
		case '}', ']':
			if !flat {
				depth--
				newline()
			}
			out, flat = append(out, c), false
		case ',':
			if out = append(out, c); flat {
				out = append(out, ' ')
			} else {
				newline()
			}
		case ':':
			out = append(out, ':', ' ')
		default:
			out = append(out, c)
		}
	}
	return out
}

// isFlat reports whether the next bracket in rest is a closing one.
func isFlat(rest []byte) bool {
	for {
		i := bytes.IndexAny(rest, `"{}[]`)
		if rest[i] != '"' {
			return rest[i] == '}' || rest[i] == ']'
		}
		rest = rest[stringEnd(rest, i)+1:]
	}
}

// stringEnd returns the index of the quote that closes the one at start.
func stringEnd(text []byte, start int) int {
	for i := start + 1; ; i++ {
		switch text[i] {
		case '\\':
			i++
		case '"':
			return i
		}
	}
}

// appendSafe escapes the characters that JSON allows in a string but a
// terminal would act on. A parser gets the same text back.
func appendSafe(out, quoted []byte) []byte {
	for len(quoted) > 0 {
		r, size := utf8.DecodeRune(quoted)
		if r > '~' && show.Unsafe(r) {
			out = fmt.Appendf(out, `\u%04x`, r)
		} else {
			out = append(out, quoted[:size]...)
		}
		quoted = quoted[size:]
	}
	return out
}
