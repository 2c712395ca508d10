// Package ordered runs jobs in parallel and takes their results in order, so
// that sums come out the same for any number of workers.
package ordered

import "sync"

// Run does jobs 0 to count−1 on up to the given number of goroutines.
//
// Each job is given a worker number below workers and a result of its own to
// fill. Results are reused, so memory does not grow with count. Filled results
// go to consume in the order of their jobs, one at a time. Run returns the
// error of the first job that fails, having consumed every job before it.
func Run[R any](count, workers int, produce func(worker, job int, result *R) error, consume func(job int, result *R) error) error {
	workers = min(workers, count)
	if workers <= 1 {
		var result R
		for job := range count {
			if err := produce(0, job, &result); err != nil {
				return err
			}
			if err := consume(job, &result); err != nil {
				return err
			}
		}
		return nil
	}

	type cell struct {
		result R
		err    error
		ready  bool
	}
	var (
		ring              = make([]cell, 3*workers)
		mutex             sync.Mutex
		room              = sync.NewCond(&mutex)
		started, consumed int
		failure           error
	)
	work := func(worker int) {
		mutex.Lock()
		defer mutex.Unlock()
		for failure == nil && started < count {
			if started == consumed+len(ring) {
				room.Wait()
				continue
			}
			job := started
			started++
			mine := &ring[job%len(ring)]
			mutex.Unlock()
			err := produce(worker, job, &mine.result)
			mutex.Lock()
			mine.err, mine.ready = err, true

			for next := &ring[consumed%len(ring)]; next.ready && failure == nil; next = &ring[consumed%len(ring)] {
				if failure = next.err; failure == nil {
					failure = consume(consumed, &next.result)
				}
				next.ready = false
				consumed++
			}
			room.Broadcast()
		}
	}
	var group sync.WaitGroup
	for worker := 1; worker < workers; worker++ {
		group.Go(func() { work(worker) })
	}
	work(0)
	group.Wait()
	return failure
}
