package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"time"

	"wearsim/scenarios"
)

// line writes Example 1 with the given number of states, and returns its file.
func (b *bench) line(states int) (string, error) {
	return b.onALine("example1", states, 2.5, 0.5, 4)
}

// manyLoads does the same for the pump.
func (b *bench) manyLoads(states int) (string, error) {
	return b.onALine("pump", states, 0.5, 0.005, 0.05)
}

// onALine writes a scenario with its states in a line, which are left at twice
// the rate of a move, and whose wear rates rise evenly.
func (b *bench) onALine(name string, states int, move, slowest, fastest float64) (string, error) {
	s, err := scenarios.Load(name)
	if err != nil {
		return "", err
	}
	m := s.Model
	m.States, m.Start, m.Generator, m.WearRates = nil, nil, nil, nil
	m.PreventiveCost, m.ReactiveCost = m.PreventiveCost[:1], m.ReactiveCost[:1]
	for i := range states {
		row := make([]float64, states)
		switch i {
		case 0:
			row[1] = 2 * move
		case states - 1:
			row[i-1] = 2 * move
		default:
			row[i-1], row[i+1] = move, move
		}
		m.Generator, m.WearRates = append(m.Generator, row), append(m.WearRates, slowest+(fastest-slowest)*float64(i)/float64(states-1))
	}
	if s.Model, err = m.Checked(); err != nil {
		return "", err
	}
	text, err := json.Marshal(s)
	if err != nil {
		return "", err
	}
	file := filepath.Join(b.dir, fmt.Sprintf("%s-%d.json", name, states))
	return file, os.WriteFile(file, text, 0o600)
}

// logs writes an hourly log of a load, and a weekly log of the wear of many parts.
func (b *bench) logs(rows int) (environment, wear string, err error) {
	const readings = 20 // of each part
	random, start := rand.New(rand.NewPCG(1, 1)), time.Date(1900, 1, 1, 0, 0, 0, 0, time.UTC)
	environment, wear = filepath.Join(b.dir, "load.csv"), filepath.Join(b.dir, "wear.csv")
	var load, worn float64
	return environment, wear, errors.Join(
		writeLog(environment, "time,load", rows, func(k int) string {
			if random.IntN(20) == 0 {
				load = 100 * random.Float64()
			}
			return fmt.Sprintf("%s,%.1f", start.Add(time.Duration(k)*time.Hour).Format(time.DateTime), load)
		}),
		writeLog(wear, "unit,time,wear", rows, func(k int) string {
			if worn += 0.14 * random.ExpFloat64(); k%readings == 0 {
				worn = 0
			}
			return fmt.Sprintf("P-%d,%s,%.3f", k/readings, start.AddDate(120, 0, 7*(k%readings)).Format(time.DateOnly), worn)
		}))
}

// writeLog holds one row at a time, since Linux counts this process's peak
// memory in that of each child.
func writeLog(path, header string, rows int, row func(k int) string) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(file)
	fmt.Fprintln(out, header)
	for k := range rows {
		fmt.Fprintln(out, row(k))
	}
	return errors.Join(out.Flush(), file.Close())
}
