//go:build unix

package main

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// A pipe as --plot holds the program at a known point, so these tests need not
// guess how long anything takes.
func startHeld(t *testing.T, args ...string) (cmd *exec.Cmd, dir string, stderr *bufio.Reader) {
	dir = t.TempDir()
	if err := syscall.Mkfifo(filepath.Join(dir, "pipe.svg"), 0o666); err != nil {
		t.Skip(err)
	}
	cmd = exec.CommandContext(t.Context(), "wearsim", append(args, "--output", "out.txt", "--plot", "pipe.svg")...)
	cmd.Dir = dir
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
	cmd, dir, stderr := startHeld(t, "compare", "example1", "--precision", "1e-9", "--max-time", "1ms")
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
