package render

import (
	"bufio"
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// latexOpening lets one file serve as a document and as an \input. LaTeX
// defines \@nodocument as \relax once a document has begun.
const latexOpening = `% Compile this file alone, or \input it in a document that loads booktabs.
\expandafter\ifx\csname @nodocument\endcsname\relax\let\wearsimend\relax\else
  \documentclass{article}\usepackage{booktabs,graphicx}\def\wearsimend{\end{document}}\begin{document}
\fi
% A table wider than the text shrinks, if graphicx is loaded.
\providecommand{\wearsimfit}[1]{\sbox0{#1}\ifdim\wd0>\linewidth\ifdefined\resizebox
  \resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi\else\usebox0\fi}
% A character that pdfLaTeX lacks shows as its code point.
\providecommand{\wearsimchar}[2]{\ifdefined\Umathchar#1\else[U+#2]\fi}
`

// latexPageRows is how many rows go in one tabular, which cannot break across pages.
const latexPageRows = 36

// LaTeX writes a file that compiles alone, or as an \input.
func LaTeX(w *bufio.Writer, d *Document) error {
	w.WriteString(latexOpening)
	for i := range d.Tables {
		t := &d.Tables[i]
		caption := t.Title
		if i == 0 && d.Title != "" && t.Title != "" {
			caption = d.Title + ". " + t.Title
		} else if i == 0 {
			caption = cmp.Or(t.Title, d.Title)
		}
		label := strings.Map(inLabel, d.Label)
		if i == 0 {
			caption = cmp.Or(d.Caption, caption)
		} else if label != "" {
			label += "-" + strconv.Itoa(i+1)
		}
		floating, err := writeLaTeXTable(w, t, latexCaption(caption, label))
		if err != nil {
			return err
		}
		// Warnings go inside the last float, so that they cannot drift from it.
		notes := t.Notes
		if i == len(d.Tables)-1 {
			notes = slices.Concat(notes, d.closing())
		}
		writeLaTeXNotes(w, notes)
		if floating {
			w.WriteString("\\end{table}\n")
		}
	}
	if len(d.Tables) == 0 {
		writeLaTeXNotes(w, d.closing())
	}
	w.WriteString("\n\\wearsimend\n")
	return nil
}

// inLabel drops a character that could act as markup in a label, which cannot be escaped.
func inLabel(r rune) rune {
	if 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' || strings.ContainsRune(":-_.+/", r) {
		return r
	}
	return -1
}

// latexCaption returns the commands that number a table, or "" if it needs no number.
func latexCaption(caption, label string) string {
	if caption == "" && label == "" {
		return ""
	}
	commands := `\caption{` + escapeLaTeX(Clean(caption)) + "}\n"
	if label != "" {
		commands += `\label{` + label + "}\n"
	}
	return commands
}

// writeLaTeXTable writes a short table as a float, which it leaves open, and
// a long one as a run of tabulars that repeat the heading.
func writeLaTeXTable(w *bufio.Writer, t *Table, caption string) (floating bool, err error) {
	first := true
	for block := range t.blocks {
		if first && len(block) <= latexPageRows {
			w.WriteString("\n\\begin{table}[htbp]\n\\centering\n")
			if caption != "" {
				w.WriteString(caption + "\\smallskip\n")
			}
			writeTabular(w, t, block)
			return true, nil
		}
		for page := range slices.Chunk(block, latexPageRows) {
			w.WriteString("\n\\begin{center}\n")
			if first && caption != "" {
				// Outside a float, \caption must be told what it counts.
				w.WriteString("\\expandafter\\def\\csname @captype\\endcsname{table}\n" + caption + "\\nopagebreak\\smallskip\n")
			}
			first = false
			writeTabular(w, t, page)
			w.WriteString("\\end{center}\n")
		}
		if err := writeError(w); err != nil {
			return false, err
		}
	}
	return false, nil
}

func writeTabular(w *bufio.Writer, t *Table, rows [][]spelt) {
	w.WriteString(`\wearsimfit{\begin{tabular}{@{}`)
	head := t.headings()
	for i, c := range t.Columns {
		head[i] = escapeLaTeX(head[i])
		if c.Numeric {
			w.WriteByte('r')
		} else {
			w.WriteByte('l')
		}
	}
	w.WriteString("@{}}\n\\toprule\n" + strings.Join(head, " & ") + " \\\\\n\\midrule\n")
	for _, row := range rows {
		if row == nil {
			w.WriteString("\\addlinespace\n")
			continue
		}
		for i, c := range row {
			if i > 0 {
				w.WriteString(" & ")
			}
			if c.indent {
				w.WriteString(`\quad `)
			}
			if t.Columns[i].Numeric {
				w.WriteString(latexNumber(c.text))
			} else {
				w.WriteString(escapeLaTeX(c.text))
			}
			if c.pad() > 0 {
				w.WriteString(`\hphantom{` + strings.ReplaceAll(escapeLaTeX(c.filler()), " ", "~") + `}`)
			}
		}
		w.WriteString(" \\\\\n")
	}
	w.WriteString("\\bottomrule\n\\end{tabular}}\n")
}

func writeLaTeXNotes(w *bufio.Writer, notes []string) {
	if len(notes) == 0 {
		return
	}
	w.WriteString("\\par\\smallskip{\\footnotesize\\raggedright\n")
	for _, note := range notes {
		w.WriteString(escapeLaTeX(Clean(note)) + "\\par\n")
	}
	w.WriteString("}\n")
}
