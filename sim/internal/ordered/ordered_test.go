package ordered

import (
	"errors"
	"runtime"
	"testing"
)

func TestResultsComeInOrderUpToTheFirstError(t *testing.T) {
	first := errors.New("job 700 failed")
	for _, workers := range []int{1, 2, 9} {
		consumed := 0
		err := Run(1000, workers,
			func(worker, job int, result *int) error {
				for range job * 7 % 5 {
					runtime.Gosched()
				}
				if *result = job * job; job == 700 {
					return first
				} else if job > 700 || worker >= workers {
					return errors.New("a later job failed")
				}
				return nil
			},
			func(job int, result *int) error {
				if job != consumed || *result != job*job {
					t.Errorf("%d workers: job %d with result %d came as number %d", workers, job, *result, consumed)
				}
				consumed++
				return nil
			})
		if err != first || consumed != 700 {
			t.Errorf("%d workers: error %v after %d jobs", workers, err, consumed)
		}
	}
}
