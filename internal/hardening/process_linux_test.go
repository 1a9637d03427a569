package hardening

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"
)

// inChild runs the test again in a process of its own, and reports whether this is that process.
// It dies if it takes over half a gigabyte more than it started with, or a minute of CPU.
func inChild(t *testing.T) bool {
	const variable, room, seconds = "AUCTIONDB_TEST_CHILD", 512 << 20, 60
	if os.Getenv(variable) == "" {
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.v", "-test.run=^"+t.Name()+"$")
		child.Env = append(os.Environ(), variable+"=1", "GOMAXPROCS=2")
		out, err := child.CombinedOutput()
		if t.Logf("%.8000s", out); strings.Contains(string(out), "--- SKIP: "+t.Name()) {
			t.Skip("as the child did")
		} else if err != nil || !strings.Contains(string(out), "--- PASS: "+t.Name()) {
			t.Errorf("the child failed: %v", err)
		}
		return false
	}
	status, err := os.ReadFile("/proc/self/status")
	var kilobytes uint64
	if _, data, _ := strings.Cut(string(status), "VmData:"); err == nil {
		_, err = fmt.Sscan(data, &kilobytes)
	}
	for resource, limit := range map[int]uint64{syscall.RLIMIT_DATA: kilobytes<<10 + room, syscall.RLIMIT_CPU: seconds} {
		if err == nil {
			err = syscall.Setrlimit(resource, &syscall.Rlimit{Cur: limit, Max: limit})
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	return true
}

// cpuTime is what all threads of the process have used. Other processes do not move it.
func cpuTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // which fails only for a bad argument
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
