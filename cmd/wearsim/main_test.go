package main

import (
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"wearsim": main}) }

// TestScripts runs the scripts in testdata/script. Besides testscript's own
// commands they have "status N ARGS...", which runs wearsim and wants that exit status.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:  "testdata/script",
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": wantStatus},
		Condition: func(condition string) (bool, error) {
			if condition != "devfull" {
				return false, os.ErrInvalid
			}
			_, err := os.Stat("/dev/full")
			return err == nil, nil
		},
	})
}

func TestAWarningShowsOnceWhereOutputAndErrorsMeet(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("pipes cannot be told apart")
	}
	out, err := exec.Command("wearsim", "solve", "../../scenarios/awkward/rounded.yaml").CombinedOutput()
	if n := strings.Count(strings.ToLower(string(out)), "warning:"); err != nil || n != 1 {
		t.Errorf("%d warnings (%v) in:\n%s", n, err, out)
	}
}

func wantStatus(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) == 0 {
		ts.Fatalf("usage: status N ARGS...")
	}
	got := 0
	if err := ts.Exec("wearsim", args[1:]...); err != nil {
		exit, ok := err.(interface{ ExitCode() int })
		if !ok {
			ts.Fatalf("%v", err)
		}
		got = exit.ExitCode()
	}
	if strconv.Itoa(got) != args[0] {
		ts.Fatalf("exit status %d, want %s", got, args[0])
	}
}
