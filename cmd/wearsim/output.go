package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"wearsim/report"
	"wearsim/report/chart"
)

// output holds the flags that say where a result goes, and in what form.
type output struct {
	app *app
	// format is "" until check has run, unless --format was given.
	format         report.Format
	path, plotPath string
	panel          string
	caption, label string
	// durable makes write wait until the text is on its disk even where it goes
	// through standard output. Files that are named always are.
	durable bool

	text, plot *destination
	plotFormat chart.Format
}

// outputFlags adds --format and --output.
func (a *app) outputFlags(cmd *cobra.Command) *output {
	o := &output{app: a}
	addFlag(cmd, "format", "", "`NAME`: "+strings.Join(report.Formats(), ", "), func(text string) (err error) {
		o.format, err = report.ParseFormat(text)
		return err
	})
	complete(cmd, "format", report.Formats()...)
	pathFlag(cmd, &o.path, "output", "write to `FILE`, in its extension's format")
	o.latexFlags(cmd)
	return o
}

// labelMarks are what a label may hold besides letters and digits. No package
// of LaTeX's takes them for a command.
const labelMarks = ":-_.+/"

// latexFlags adds --caption and --label.
func (o *output) latexFlags(cmd *cobra.Command) {
	addFlag(cmd, "caption", "", "caption the LaTeX table with `TEXT`", func(text string) error {
		if o.caption = text; strings.TrimSpace(text) == "" {
			return errors.New("the caption is empty; give one, or leave the flag out")
		}
		return nil
	})
	addFlag(cmd, "label", "", "label the LaTeX table with `KEY`, for \\ref", func(text string) error {
		unfit := func(r rune) bool {
			return r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune(labelMarks, r)
		}
		if o.label = text; text == "" || strings.ContainsFunc(text, unfit) {
			return fmt.Errorf("%q cannot be a label; use ASCII letters, digits and %s alone, as in tab:costs", text, labelMarks)
		}
		return nil
	})
	complete(cmd, "caption")
	complete(cmd, "label")
}

// plotFlags adds --plot, and --panel if there are names to choose from.
func (o *output) plotFlags(cmd *cobra.Command, panels ...string) *output {
	pathFlag(cmd, &o.plotPath, "plot", "also draw `FILE`.svg, .png or .pdf")
	if len(panels) > 0 {
		choiceFlag(cmd, &o.panel, "panel", "", "draw only `NAME`", panels...)
	}
	return o
}

// check settles the formats, and makes sure that the files can be written.
// Call it after the input has been opened, and before the work starts.
func (o *output) check() (err error) {
	if o.format == "" {
		if o.format, err = formatFor(o.path); err != nil {
			return err
		}
	}
	if o.text, err = o.app.destination("--output", o.path); err != nil {
		return err
	}
	if (o.caption != "" || o.label != "") && o.format != report.LaTeX {
		o.app.warn("--caption and --label are for a LaTeX table, and do nothing here; add --format latex, or --output FILE.tex")
	}
	if o.plotPath == "" {
		if o.panel != "" && o.format != report.HTML {
			return badInputf("--panel chooses a picture, but none is drawn; add --plot FILE")
		}
		return nil
	}
	var ok bool
	if o.plotFormat, ok = chart.FormatOf(o.plotPath); !ok {
		return badInputf("--plot %s: the extension names no picture format; end the name in .svg, .png or .pdf", o.plotPath)
	}
	if o.plot, err = o.app.destination("--plot", o.plotPath); err != nil {
		return err
	}
	if o.plot.same(o.text) {
		return badInputf("--plot %s is where the table goes too; give each a file of its own", o.plotPath)
	}
	return nil
}

func formatFor(path string) (report.Format, error) {
	if format, ok := report.FormatOf(path); ok {
		return format, nil
	}
	if _, picture := chart.FormatOf(path); picture {
		return "", badInputf("--output %s: that is a picture's extension; use --plot for pictures, and .html or .tex for a report", path)
	}
	if ext := filepath.Ext(path); len(ext) > 1 {
		return "", badInputf("--output %s: %s names no format; end the name in .txt, .md, .csv, .json, .tex or .html, or add --format", path, ext)
	}
	return report.Terminal, nil
}

// needsPictures reports whether pictures will be drawn, now or from the saved result.
func (o *output) needsPictures() bool {
	return o.plot != nil || o.format == report.HTML || o.format == report.JSON
}

// write renders the document and its picture, and prints its warnings. Either
// every file is put in place, or none is, before anything goes to standard output.
func (o *output) write(doc *report.Document) error {
	if err := o.choosePanels(doc); err != nil {
		return err
	}
	doc.Caption, doc.Label = o.caption, o.label
	return o.save(func(w io.Writer) error {
		if o.format == report.Terminal && o.app.sharesStderr(o.text.stream) {
			return doc.Write(w, o.format)
		}
		warned := 0
		if o.text.isPipe() { // the program ends as soon as its reader does
			o.app.warn(doc.Warnings...)
			warned = len(doc.Warnings)
		}
		err := doc.Write(w, o.format)
		o.app.warn(doc.Warnings[warned:]...)
		return err
	}, func() []chart.Panel { return doc.Panels })
}

// sharesStderr reports whether what goes to out, which may be nil, is read
// together with standard error: on a terminal, or after 2>&1. A warning that
// out has shown is then not repeated.
func (a *app) sharesStderr(out *os.File) bool {
	if out == nil {
		return false
	}
	if isTerminal(out) && isTerminal(a.stderr) {
		return true
	}
	first, err := out.Stat()
	second, errSecond := a.stderr.Stat()
	// Windows gives every pipe the same identity.
	return err == nil && errSecond == nil && runtime.GOOS != "windows" && os.SameFile(first, second)
}

// save is write for text that is no document. panels is called only if there
// is a --plot.
func (o *output) save(text func(io.Writer) error, panels func() []chart.Panel) error {
	o.app.progress.clear()
	if o.text.isTerminal() {
		o.app.progress.enabled = false // rows may still be computed as they are printed
	}
	o.text.durable = o.durable
	if err := o.text.write(text); err != nil {
		return err
	}
	if o.plot != nil {
		if err := o.plot.write(func(w io.Writer) error { return chart.Write(w, o.plotFormat, panels()...) }); err != nil {
			return err
		}
	}
	return o.app.staging.commit()
}

// choosePanels keeps only the pictures that --panel names.
func (o *output) choosePanels(doc *report.Document) error {
	if o.panel == "" {
		return nil
	}
	var names []string
	for _, p := range doc.Panels {
		if !slices.Contains(names, p.Name) {
			names = append(names, p.Name)
		}
	}
	if !slices.Contains(names, o.panel) {
		has := "none"
		if len(names) > 0 {
			has = strings.Join(names, ", ")
		}
		return badInput(fmt.Errorf("--panel %s: this result has no such picture; it has %s", o.panel, has))
	}
	doc.Panels = slices.DeleteFunc(doc.Panels, func(p chart.Panel) bool { return p.Name != o.panel })
	return nil
}
