package parallel

import (
	"runtime"
	"testing"
)

func TestAWorkersPanicReachesTheCaller(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	defer func() {
		if cause := recover(); cause != "in a worker" {
			t.Errorf("recovered %v", cause)
		}
	}()
	started := make(chan struct{})
	For(2, func(worker, _ int) {
		if worker == 1 {
			close(started)
			panic("in a worker")
		}
		<-started
	})
}
