// Package xlsx turns the sheets of a workbook into tab-separated text.
//
// It streams the XML with the standard library. A full spreadsheet library
// tells dates from numbers only after loading a whole sheet, and would add its
// tables to the start of every run.
package xlsx

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"io"
	"net/url"
	"path"
	"strconv"
	"strings"

	"wearsim/scenarios/internal/text"
)

var (
	errDamaged = errors.New("the file is not a sound .xlsx workbook; open it in a spreadsheet and save it as .xlsx or CSV")
	errBomb    = errors.New("the workbook unpacks to far more than its own size or the limit; save the sheet as CSV")
)

// Book is an open workbook.
type Book struct {
	// Sheets names the visible sheets, in order. There is at least one.
	Sheets []string

	archive  *zip.Reader
	parts    []string // of the sheets
	strings  []string
	formats  []format // by style
	from1904 bool
	// stale says that the writer asks for all formulas to be computed on opening.
	stale bool
	texts map[int]string // the sheets that have been read
	// What may still be unpacked and written, so that a small file can
	// never cost much.
	unpack, write int
}

// Open reads a workbook's list of sheets. Limit bounds the bytes unpacked.
func Open(raw string, limit int) (*Book, error) {
	archive, err := zip.NewReader(strings.NewReader(raw), int64(len(raw)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // no name is used as a path
		return nil, errDamaged
	}
	// Real workbooks unpack to about ten times their size, bombs to a thousand.
	room := int(min(int64(limit), 1<<20+100*int64(len(raw))))
	b := &Book{archive: archive, unpack: room, write: room, texts: map[int]string{}}
	main := "xl/workbook.xml"
	if b.find("_rels/.rels") != nil {
		err = b.relationships("", func(_, kind, target string) {
			if kind == "officeDocument" {
				main = target
			}
		})
	}
	targets := map[string]string{}
	var styles, shared string
	if err == nil {
		err = b.relationships(main, func(id, kind, target string) {
			switch kind {
			case "worksheet":
				targets[id] = target
			case "styles":
				styles = target
			case "sharedStrings":
				shared = target
			}
		})
	}
	if err == nil {
		err = b.readSheets(main, targets)
	}
	if err == nil && b.find(styles) != nil {
		err = b.readFormats(styles)
	}
	if err == nil && b.find(shared) != nil {
		err = b.readStrings(shared)
	}
	if err != nil {
		return nil, err
	}
	return b, nil
}

// relationships visits those of a part, or of the whole package for "".
func (b *Book) relationships(part string, visit func(id, kind, target string)) error {
	folder, name := path.Split(part)
	return b.walk(folder+"_rels/"+name+".rels", func(e *event) error {
		if e.opens("Relationship") {
			target, absolute := strings.CutPrefix(strings.ReplaceAll(e.attr("Target"), `\`, "/"), "/")
			if !absolute {
				target = path.Join(folder, target)
			}
			visit(e.attr("Id"), path.Base(e.attr("Type")), target)
		}
		return nil
	})
}

func (b *Book) readSheets(main string, targets map[string]string) error {
	err := b.walk(main, func(e *event) error {
		// An extension may hold a second workbookPr, which says nothing of dates.
		if e.opens("workbookPr") && e.attr("date1904") != "" {
			b.from1904, _ = strconv.ParseBool(e.attr("date1904"))
		}
		if e.opens("calcPr") {
			b.stale, _ = strconv.ParseBool(e.attr("fullCalcOnLoad")) // false if absent
		}
		if e.opens("sheet") && targets[e.attr("id")] != "" && (e.attr("state") == "" || e.attr("state") == "visible") {
			b.Sheets, b.parts = append(b.Sheets, e.attr("name")), append(b.parts, targets[e.attr("id")])
			delete(targets, e.attr("id"))
		}
		return nil
	})
	if err == nil && b.Sheets == nil {
		return errDamaged
	}
	return err
}

func (b *Book) readStrings(part string) error {
	var content []byte
	return b.walk(part, func(e *event) error {
		switch {
		case e.textOf("t"):
			if content = append(content, e.text...); len(content) > text.MaxCell {
				return text.ErrLongCell
			}
		case e.closes("si"):
			b.strings, content = append(b.strings, string(content)), content[:0]
		}
		return nil
	})
}

// An event is an opening tag, a closing tag or the text in an element.
type event struct {
	name    string
	attrs   []xml.Attr
	text    []byte
	opening bool
}

func (e *event) opens(name string) bool  { return e.opening && e.name == name }
func (e *event) closes(name string) bool { return !e.opening && e.text == nil && e.name == name }
func (e *event) textOf(name string) bool { return e.text != nil && e.name == name }

func (e *event) attr(name string) string {
	for _, a := range e.attrs {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// find returns a part of the archive, or nil. Some writers name parts as Windows names files.
func (b *Book) find(part string) *zip.File {
	unescaped, _ := url.PathUnescape(part)
	for _, f := range b.archive.File {
		if name := strings.TrimPrefix(strings.ReplaceAll(f.Name, `\`, "/"), "/"); name != "" && (strings.EqualFold(name, part) || strings.EqualFold(name, unescaped)) {
			return f
		}
	}
	return nil
}

// A tokenReader fails once it has given more than a cell's worth since the last
// token, since the decoder holds each token whole.
type tokenReader struct {
	io.Reader
	given int
}

func (r *tokenReader) Read(p []byte) (int, error) {
	if r.given > 2*text.MaxCell {
		return 0, text.ErrLongCell
	}
	n, err := r.Reader.Read(p)
	r.given += n
	return n, err
}

// walk streams one part of the archive. It keeps no stack, so nesting is free.
func (b *Book) walk(part string, visit func(*event) error) error {
	file := b.find(part)
	if file == nil {
		return errDamaged
	}
	// archive/zip fails a part that is longer than it claims to be.
	if file.UncompressedSize64 > uint64(b.unpack) {
		return errBomb
	}
	b.unpack -= int(file.UncompressedSize64)
	r, err := file.Open()
	if err != nil {
		return errDamaged
	}
	defer r.Close()
	limited := &tokenReader{Reader: r}
	decoder := xml.NewDecoder(limited)
	var e event
	inside, phonetic, depth := "", false, 0
	for {
		token, err := decoder.RawToken()
		switch limited.given = 0; {
		case err == io.EOF && depth == 0:
			return nil
		case errors.Is(err, text.ErrLongCell):
			return err
		case err != nil:
			return errDamaged
		}
		switch token := token.(type) {
		case xml.StartElement:
			e, inside = event{name: token.Name.Local, attrs: token.Attr, opening: true}, token.Name.Local
			depth++
		case xml.EndElement:
			e, inside = event{name: token.Name.Local}, ""
			depth--
		case xml.CharData:
			e = event{name: inside, text: token}
		default:
			continue
		}
		if e.name == "rPh" && e.text == nil { // a reading aid, not the cell's text
			phonetic = e.opening
		}
		if !phonetic {
			if err := visit(&e); err != nil {
				return err
			}
		}
	}
}
