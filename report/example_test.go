package report_test

import (
	"log"
	"os"
	"slices"

	"wearsim/report"
)

// Any table can be rendered in any format.
func ExampleDocument_Write() {
	d := report.Document{Tables: []report.Table{{
		Columns: []report.Column{{Name: "part"}, {Name: "wear", Numeric: true}},
		Rows: slices.Values([][]report.Cell{
			{report.Text("pump | east"), report.Number(2.0 / 3)},
			{report.Text("=fan"), report.Number(12.5)},
		}),
	}}}
	for _, format := range []report.Format{report.Markdown, report.CSV} {
		if err := d.Write(os.Stdout, format); err != nil {
			log.Fatal(err)
		}
	}
	// Output:
	// | part         |      wear |
	// | :----------- | --------: |
	// | pump \| east |  0.666667 |
	// | =fan         | 12.5      |
	// part,wear
	// pump | east,0.6666666666666666
	// '=fan,12.5
}
