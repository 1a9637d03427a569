// Package parallel runs loops on all cores.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Workers is how many goroutines For uses at most.
func Workers() int { return runtime.GOMAXPROCS(0) }

// For calls body for each i in [0, n), with the number of the worker that runs
// it. A panic in body would kill a host process, so it is carried over to the
// calling goroutine once all workers have stopped.
func For(n int, body func(worker, i int)) {
	var (
		next     atomic.Int64
		panicked atomic.Pointer[any]
		group    sync.WaitGroup
	)
	work := func(worker int) {
		defer func() {
			if cause := recover(); cause != nil {
				panicked.Store(&cause)
			}
		}()
		for i := int(next.Add(1)) - 1; i < n && panicked.Load() == nil; i = int(next.Add(1)) - 1 {
			body(worker, i)
		}
	}
	for worker := 1; worker < min(n, Workers()); worker++ {
		group.Go(func() { work(worker) })
	}
	work(0)
	group.Wait()
	if cause := panicked.Load(); cause != nil {
		panic(*cause)
	}
}
