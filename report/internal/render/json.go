package render

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"iter"
	"strings"
	"unicode/utf8"
)

// JSONVersion changes only if an old reader would misread a new result.
const JSONVersion = 1

// Field is one member of a document's JSON object.
type Field struct {
	Name  string
	Write func(*bufio.Writer) error
}

// Rows returns a member that holds an object for each row of t.
func Rows(name string, t Table) Field {
	keys := make([]string, len(t.Columns))
	for i, c := range t.Columns {
		keys[i] = quoteJSON(c.Name) + ": "
	}
	rows := func(yield func([]Cell) bool) {
		t.Rows(func(row []Cell) bool { return row == nil || yield(row) })
	}
	return List(name, rows, func(w *bufio.Writer, row []Cell) error {
		w.WriteByte('{')
		for i, c := range row {
			if i > 0 {
				w.WriteString(", ")
			}
			w.WriteString(keys[i])
			switch {
			case !c.Literal:
				w.WriteString(quoteJSON(c.Text))
			case c.Text == "":
				w.WriteString("null")
			default:
				w.WriteString(c.Text)
			}
		}
		return w.WriteByte('}')
	})
}

// List returns a member that holds an array, which is written item by item.
func List[T any](name string, items iter.Seq[T], write func(*bufio.Writer, T) error) Field {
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

// JSON writes one object: the version, the command, the program and the Fields.
func JSON(w *bufio.Writer, d *Document) error {
	fmt.Fprintf(w, "{\n  \"version\": %d,\n  \"command\": %s,\n  \"program\": %s", JSONVersion, quoteJSON(d.Command), quoteJSON(d.Program))
	for _, f := range d.Fields {
		fmt.Fprintf(w, ",\n  %s: ", quoteJSON(f.Name))
		if err := f.Write(w); err != nil {
			return err
		}
	}
	w.WriteString("\n}\n")
	return nil
}

func quoteJSON(s string) string {
	if isASCII(s) && !strings.ContainsAny(s, `"\<>&`) {
		return `"` + s + `"`
	}
	quoted, _ := json.Marshal(s) // a string always has a spelling
	return string(appendSafe(nil, quoted))
}

// WriteValue writes v, indented for the given depth of nesting.
func WriteValue[T any](w *bufio.Writer, v T, depth int) error {
	compact, err := json.Marshal(v)
	if err != nil {
		return fmt.Errorf("the result cannot be written as JSON: %w", err)
	}
	_, err = w.Write(AppendIndented(w.AvailableBuffer(), compact, depth))
	return err
}

// AppendIndented is json.Indent, except that an array or object with nothing
// nested in it stays on one line: a row of a matrix, an estimate, an event.
func AppendIndented(out, compact []byte, depth int) []byte {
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
		if r > '~' && Unsafe(r) {
			out = fmt.Appendf(out, `\u%04x`, r)
		} else {
			out = append(out, quoted[:size]...)
		}
		quoted = quoted[size:]
	}
	return out
}
