//go:build linux && !race

package durability

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/auctiondb/auctiondb/internal/cli"
)

// faults are what the command meets in a child process.
type faults struct {
	KillAt, FullAt int
	Limits         map[int]uint64 // by resource
}

const faultsVariable, changesLabel = "AUCTIONDB_TEST_FAULTS", "changes: "

func TestMain(m *testing.M) {
	text, isChild := os.LookupEnv(faultsVariable)
	if !isChild {
		os.Exit(m.Run())
	}
	var f faults
	err := json.Unmarshal([]byte(text), &f)
	for resource, most := range f.Limits {
		err = errors.Join(err, syscall.Setrlimit(resource, &syscall.Rlimit{Cur: most, Max: most}))
	}
	if err := errors.Join(err, injectFaults(f.KillAt, f.FullAt)); err != nil {
		panic(err)
	}
	status := cli.Main(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
	fmt.Fprint(os.Stderr, changesLabel, changesMade())
	os.Exit(status)
}

// An outcome is how a child ended.
type outcome struct {
	*os.ProcessState
	message string
	changes int
}

func (o outcome) killed() bool { return o.Sys().(syscall.WaitStatus).Signal() == syscall.SIGKILL }

func command(t testing.TB, f faults, args ...string) *exec.Cmd {
	text, err := json.Marshal(f)
	check(t, err)
	self, err := os.Executable()
	check(t, err)
	cmd := exec.CommandContext(t.Context(), self, args...)
	cmd.Env = append(os.Environ(), faultsVariable+"="+string(text), "GOMAXPROCS=2") // each thread's stack counts as data
	cmd.Stderr = new(strings.Builder)
	return cmd
}

// finish waits for a command, and fails the test if it leaves a temporary file.
func finish(t testing.TB, cmd *exec.Cmd) outcome {
	t.Helper()
	temporary := t.TempDir()
	cmd.Env = append(cmd.Env, "TMPDIR="+temporary, "SQLITE_TMPDIR="+temporary)
	if err := cmd.Run(); cmd.ProcessState == nil {
		t.Fatal(err)
	}
	if left, err := os.ReadDir(temporary); err != nil || len(left) > 0 {
		t.Errorf("temporary files are left: %v, %v", left, err)
	}
	message, count, _ := strings.Cut(fmt.Sprint(cmd.Stderr), changesLabel)
	changes, _ := strconv.Atoi(count)
	return outcome{cmd.ProcessState, message, changes}
}

func run(t testing.TB, f faults, args ...string) outcome {
	t.Helper()
	return finish(t, command(t, f, args...))
}

func succeed(t testing.TB, args ...string) outcome {
	t.Helper()
	o := run(t, faults{}, args...)
	if !o.Success() {
		t.Fatalf("%q: %v: %.1000s", args, o.ProcessState, o.message)
	}
	return o
}

// refused reports whether the command failed in good order, with all these words.
func (o outcome) refused(words ...string) bool {
	for _, word := range words {
		if !strings.Contains(o.message, word) {
			return false
		}
	}
	return o.ExitCode() == 1
}
