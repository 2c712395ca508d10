//go:build unix

package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

func TestAKilledSweepGoesOnToTheSameBytes(t *testing.T) {
	t.Parallel()
	const line = "sweep example4 --vary costs.reactive=5:10:0.001 --solve-only --output out.csv"
	dir := t.TempDir()
	checkpoint := filepath.Join(dir, "out.csv.checkpoint")
	size := func() int {
		kept, _ := os.ReadFile(checkpoint)
		return bytes.Count(kept, []byte("\n"))
	}
	for _, signal := range []os.Signal{syscall.SIGKILL, syscall.SIGTERM} {
		before := size()
		cmd := exec.CommandContext(t.Context(), "wearsim", strings.Fields(line+" --workers 1")...)
		cmd.Dir = dir
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		ended := make(chan error)
		go func() { ended <- cmd.Wait() }()
		for size() < before+5 {
			select {
			case err := <-ended:
				t.Fatalf("the sweep ended before it could be stopped: %v", err)
			case <-time.After(time.Millisecond):
			}
		}
		cmd.Process.Signal(signal)
		<-ended
		if files, _ := os.ReadDir(dir); len(files) != 1 || size() < before+5 || signal == syscall.SIGTERM && cmd.ProcessState.ExitCode() != exitUnfinished {
			t.Fatalf("%v, with the files %v", cmd.ProcessState, files)
		}
	}
	resumed := shell(t, dir, "wearsim "+line+" 2>&1 && cat out.csv && rm out.csv && ls")
	note, got, _ := strings.Cut(resumed, "\n")
	if want := shell(t, dir, "wearsim "+line+" && cat out.csv"); got != want || !strings.Contains(note, "going on from") {
		t.Errorf("%s\nand then %d bytes that are not the %d of an unbroken run", note, len(got), len(want))
	}
}

// manualDir returns a directory where a page's commands can run.
func manualDir(t *testing.T) string {
	dir := t.TempDir()
	if err := os.CopyFS(filepath.Join(dir, "scenarios"), os.DirFS("../../scenarios")); err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestTheCommandsOfTheSweepPaperAndValidatePagesRun(t *testing.T) {
	for _, name := range []string{"sweep.md", "paper.md", "validate.md"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			page, err := os.ReadFile("../../docs/" + name)
			lines, dir := shownCommands(string(page)), manualDir(t)
			if len(lines) < 4 {
				t.Fatalf("it shows the commands %q (error %v)", lines, err)
			}
			for _, line := range lines {
				// The tests in docs/figures do the work of the slow ones in full.
				quick := strings.NewReplacer("--precision 0.004%", "--precision 1%", "--method grid --at", "--method grid --first-points 2 --at").Replace(line)
				out := shell(t, dir, "HOME=$PWD XDG_CACHE_HOME=$PWD "+quick)
				if prompt := "$ " + line + "\n"; bytes.Contains(page, []byte(prompt)) && !bytes.Contains(page, []byte(prompt+out+"```")) {
					t.Errorf("%s\nprints this, which the page does not show:\n%s", line, out)
				}
			}
		})
	}
}

// This plays Slurm's part, which is to set some variables and run the script.
func TestTheSlurmScriptRunsShards(t *testing.T) {
	t.Parallel()
	script, _ := filepath.Abs("../../docs/cluster/sweep.sbatch")
	const sweep = " example4 --vary 'wear.rates=[1, 2, 3],[2, 3, 4],[3, 4, 5]' --solve-only"
	task := func(variables string) string { return variables + " sh '" + script + "'" + sweep + "\n" }
	const second = "SLURM_ARRAY_TASK_ID=2 SLURM_ARRAY_TASK_MIN=2 SLURM_ARRAY_TASK_MAX=2 SLURM_ARRAY_TASK_COUNT=1"
	shell(t, t.TempDir(), "set -e\n"+
		task("SLURM_ARRAY_TASK_ID=1 SLURM_ARRAY_TASK_MIN=1 SLURM_ARRAY_TASK_MAX=2 SLURM_ARRAY_TASK_COUNT=2")+
		"if "+task(second)+"then exit 1; fi\n"+task("SHARDS=2 "+second)+
		"wearsim merge shard-*-of-2.json --output merged.csv; wearsim sweep"+sweep+" --output one.csv; cmp one.csv merged.csv")

	// A second sweep in the same directory, stopped early, leaves no old shard to merge.
	const only = "SLURM_ARRAY_TASK_ID=1 SLURM_ARRAY_TASK_MIN=1 SLURM_ARRAY_TASK_MAX=1 SLURM_ARRAY_TASK_COUNT=1"
	out := shell(t, t.TempDir(), "set -e\n"+task(only)+
		only+" sh '"+script+"' example4 --vary costs.reactive=6 --precision 1e-9 --max-time 50ms 2>&1\n"+
		"if wearsim merge shard-*-of-1.json 2>&1; then exit 1; fi\n"+task(only)+
		"if "+only+" sh '"+script+"'"+sweep+" --output=x.json 2>&1; then exit 1; fi; test -e shard-1-of-1.json")
	if !strings.Contains(out, "give --output to merge") {
		t.Error(out)
	}
}
