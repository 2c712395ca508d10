//go:build unix

package main

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// A pipe as --plot holds the program at a known point, so these tests need not
// guess how long anything takes.
func startHeld(t *testing.T, stdin io.Reader, args ...string) (cmd *exec.Cmd, dir string, stderr *bufio.Reader) {
	dir = t.TempDir()
	if err := syscall.Mkfifo(filepath.Join(dir, "pipe.svg"), 0o666); err != nil {
		t.Skip(err)
	}
	cmd = exec.CommandContext(t.Context(), "wearsim", append(args, "--output", "out.txt", "--plot", "pipe.svg")...)
	cmd.Dir, cmd.Stdin = dir, stdin
	pipe, err := cmd.StderrPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	return cmd, dir, bufio.NewReader(pipe)
}

func TestASecondInterruptQuitsAndLeavesNoFile(t *testing.T) {
	t.Parallel()
	// Its warning shows that the table has been staged.
	cmd, dir, stderr := startHeld(t, nil, "compare", "example1", "--precision", "1e-9", "--max-time", "1ms")
	stderr.ReadString('\n')
	cmd.Process.Signal(os.Interrupt)
	for {
		line, err := stderr.ReadString('\n')
		if err != nil {
			t.Fatal("the first interrupt ended the program")
		}
		if strings.Contains(line, "Ctrl-C again") {
			break
		}
	}
	time.Sleep(2 * echoWindow)
	cmd.Process.Signal(os.Interrupt)
	io.Copy(io.Discard, stderr)
	cmd.Wait()
	if entries, _ := os.ReadDir(dir); cmd.ProcessState.ExitCode() != exitQuit || len(entries) != 1 {
		t.Errorf("%v, with the files %v", cmd.ProcessState, entries)
	}
}

// A shell leaves its loop only if the program ends by the signal.
func TestAnInterruptIsPassedOnOnlyAtATerminal(t *testing.T) {
	terminal, err := os.OpenFile("/dev/ptmx", os.O_RDWR|syscall.O_NOCTTY, 0)
	if err != nil || !isTerminal(terminal) || signal.Ignored(os.Interrupt) {
		t.Skip("needs a terminal, and Ctrl-C not to be ignored")
	}
	defer terminal.Close()
	for _, stdin := range []io.Reader{terminal, nil} {
		cmd, dir, stderr := startHeld(t, stdin, "compare", "example1", "--precision", "1e-9", "--max-time", "1ms")
		stderr.ReadString('\n')
		cmd.Process.Signal(os.Interrupt)
		for line := ""; !strings.Contains(line, "Ctrl-C again") && err == nil; {
			line, err = stderr.ReadString('\n')
		}
		os.ReadFile(filepath.Join(dir, "pipe.svg"))
		io.Copy(io.Discard, stderr)
		cmd.Wait()
		status := cmd.ProcessState.Sys().(syscall.WaitStatus)
		if bySignal := status.Signal() == syscall.SIGINT; bySignal != (stdin != nil) || !bySignal && status.ExitStatus() != exitDone {
			t.Errorf("with a terminal %v: %v", stdin != nil, cmd.ProcessState)
		}
		if table, _ := os.ReadFile(filepath.Join(dir, "out.txt")); !strings.Contains(string(table), "optimal") {
			t.Errorf("the table is %q", table)
		}
	}
}

func TestAReaderWhoHasGoneCostsNoFileAndNoWarning(t *testing.T) {
	t.Parallel()
	for _, args := range [][]string{{"trace"}, {"solve"}, {"sweep", "--vary", "costs.reactive=20,30", "--solve-only"}} {
		r, w, err := os.Pipe()
		if err != nil {
			t.Fatal(err)
		}
		r.Close()
		dir := t.TempDir()
		picture := filepath.Join(dir, "picture.svg")
		cmd := exec.Command("wearsim", append(args, "../../scenarios/awkward/rounded.yaml", "--plot", picture)...)
		var stderr strings.Builder
		cmd.Stdout, cmd.Stderr, cmd.Env = w, &stderr, append(os.Environ(), "HOME="+dir, "XDG_CACHE_HOME="+dir)
		cmd.Run()
		w.Close()
		if svg, _ := os.ReadFile(picture); !strings.Contains(string(svg), "</svg>") || strings.Count(stderr.String(), "warning:") != 1 {
			t.Errorf("%s: %v, with a picture of %d bytes, and %q", args[0], cmd.ProcessState, len(svg), stderr.String())
		}
	}
}

func TestAnInterruptEndsTheWorkAndNotTheProgram(t *testing.T) {
	quiet, err := os.OpenFile(os.DevNull, os.O_WRONLY, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer quiet.Close()
	a := &app{stderr: quiet, progress: newProgress(quiet)}
	ctx, stop := a.start(limits{})
	defer stop()
	if ctx.Err() != nil {
		t.Fatal("the work ended before any signal")
	}
	syscall.Kill(os.Getpid(), syscall.SIGINT)
	<-ctx.Done()
}
