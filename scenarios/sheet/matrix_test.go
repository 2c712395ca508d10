package sheet

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"wearsim/scenarios/internal/expect"
)

func TestMatrices(t *testing.T) {
	for _, c := range [][2]string{
		{"0", "[] [[0]]"},
		{"Rates\n0\n", "[] [[0]]"},
		{"# a b\n-1 1\n2 -2\n", "[a b] [[-1 1] [2 -2]]"},
		{"% a,b\n-1,1\n2,-2\n", "[a b] [[-1 1] [2 -2]]"},
		{"#a,b\n-1,1\n2,-2\n", "[a b] [[-1 1] [2 -2]]"},
		{"# 10 20\n-1 1\n2 -2\n", "[10 20] [[-1 1] [2 -2]]"},
		{"%\n-1 1\n2 -2\n", "[] [[-1 1] [2 -2]]"},
		{"# generator\n-1 1\n2 -2\n", "[] [[-1 1] [2 -2]]"},
		{"# name: Q\n# type: matrix\n# rows: 2\n# columns: 2\n -1 1\n 2 -2\n", "[] [[-1 1] [2 -2]]"},
		{"#1,#2\n-1,1\n2,-2\n", "[#1 #2] [[-1 1] [2 -2]]"},
		{",on\non,0\n", "[on] [[0]]"},
		{"-3,1,2\n1,-1,0\n2,0,-2\n", "[] [[-3 1 2] [1 -1 0] [2 0 -2]]"},
		{"−0,5;0,5\n1,125;−1,125\n", "[] [[-0.5 0.5] [1.125 -1.125]]"},
		{"  -1.0e+00   1.0e+00\n   2.0e+00  -2.0e+00\n", "[] [[-1 1] [2 -2]]"},
		{"Table 2: rates, per day\n\n,,\n,from\\to,a,b\n,a,-,1\n,b,2,-\n\nSource: our logs\n", "[a b] [[0 1] [2 0]]"},
		{"Year,2024\n-1,1,0\n0,0,0\n1,0,-1\n", "[] [[-1 1 0] [0 0 0] [1 0 -1]]"},
		{",1\n2,\n", "[] [[0 1] [2 0]]"},
		{"\"a\" \"b\"\n\"a\" -1 1\n\"b\" 2 -2\n", "[a b] [[-1 1] [2 -2]]"},
		{",b,a\na,1,-1\nb,-2,2\n", "[a b] [[-1 1] [2 -2]]"},
		{",a,b\n0,-1,1\n1,2,-2\n", "[a b] [[-1 1] [2 -2]]"},
		{",1,2\na,-1,1\nb,2,-2\n", "[a b] [[-1 1] [2 -2]]"},
		{"load,10,20\n10,-1,1\n20,2,-2\n", "[10 20] [[-1 1] [2 -2]]"},
		{",1,2,dead\n1,-1,1,0\n2,0,-2,2\ndead,0,0,0\n", "[1 2 dead] [[-1 1 0] [0 -2 2] [0 0 0]]"},
	} {
		m, err := parseMatrix(c[0], "q.csv", 500)
		if err != nil || fmt.Sprint(m.Names, m.Values) != c[1] {
			t.Errorf("%q: got %+v, %v; want %s", c[0], m, err, c[1])
		}
	}
	for _, c := range [][]string{
		{"-1 1\n#\n# x\n2 -2\n", "square"},
		{"a,b\n", "no rows of numbers"},
		{"-1,1,0\n2,-2,0\n", "row 1", "square"},
		{"-1,1\n2,-2\n3,3\n", "square"},
		{"-1,1,0\n2,-2\n0,0,0\n", "row 2, column 3", "empty"},
		{"-1,1,0\n\n2,-2,x\n0,0,0\n", "row 3, column 3", "not a number"},
		{"a,#REF!,1,0\nb,2,-2,0\nc,0,0,0\n", "row 1, column 2", "not a number"},
		{"a,-1,1\na,2,-2\n", "row 2", "repeated"},
		{",a,b\na,-1,1\nc,2,-2\n", "row 3", `no column is named "c"`},
		{"-1,500\t1,500\n2\t-2\n", "ambiguous"},
		{strings.Repeat("0,0,0,0,0\n", 5), "limit of 4"},
		{strings.Repeat("0,0\n", 100_000), "limit of 4"},
	} {
		_, err := parseMatrix(c[0], "q.csv", 4)
		expect.Error(t, err, append(c[1:], "q.csv")...)
	}
}

func TestAnyGeneratorReadsBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(2, 5).Draw(t, "n")
		delimiter := rapid.SampledFrom([]string{",", ";", "\t", " ", ", "}).Draw(t, "delimiter")
		above, side := rapid.Bool().Draw(t, "above"), rapid.Bool().Draw(t, "side")
		names := strings.Fields(rapid.SampledFrom([]string{"a b c d e", "1 2 3 4 5", "0 1 2 3 4"}).Draw(t, "names"))[:n]
		source := rapid.SampledFrom([]string{"", "Table 1: the rates in 2024\n\n"}).Draw(t, "title")
		if above && side {
			source += "state" + delimiter
		}
		if above {
			source += strings.Join(names, delimiter) + "\n"
		}
		var want [][]float64
		for i := range n {
			row := rapid.SliceOfN(rapid.SampledFrom([]float64{0, 0.5, 1, 2, 3}), n, n).Draw(t, "row")
			row[i] = -1 - row[i]
			line := strings.Join(strings.Fields(strings.Trim(fmt.Sprint(row), "[]")), delimiter)
			if delimiter == ";" {
				line = strings.ReplaceAll(line, ".", ",")
			}
			if side {
				line = names[i] + delimiter + line
			}
			source, want = source+line+"\n", append(want, row)
		}
		if !above && !side {
			names = nil
		}
		if m, err := parseMatrix(source, "q.csv", 500); err != nil || !reflect.DeepEqual(m.Values, want) || !reflect.DeepEqual(m.Names, names) {
			t.Fatalf("%q read as %+v, %v", source, m, err)
		}
	})
}

func FuzzMatrix(f *testing.F) {
	f.Add("Title\n,a,b\na,-,1\nb,2,-\nNote\n")
	f.Add("1;2\n1;-0,5;0,5\n2;1/3;-1/3\n")
	f.Fuzz(func(t *testing.T, raw string) {
		m, err := parseMatrix(raw, "q.csv", 20)
		if err != nil {
			expect.Error(t, err, "q.csv")
			return
		}
		if n := len(m.Values); n == 0 || len(m.Values[n-1]) != n || len(m.Rows) != n || m.Names != nil && len(m.Names) != n {
			t.Errorf("not square: %+v", m)
		}
	})
}
