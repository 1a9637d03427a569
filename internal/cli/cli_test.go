package cli

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){
		"auctiondb": func() { os.Exit(Main(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) },
	})
}

// TestScripts runs testdata/*.txtar, where "exits N ARGS" runs auctiondb and checks its status.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": func(ts *testscript.TestScript, _ bool, args []string) {
				status := 0
				err := ts.Exec("auctiondb", args[1:]...)
				if exit, ok := errors.AsType[*exec.ExitError](err); ok {
					status = exit.ExitCode()
				} else {
					ts.Check(err)
				}
				if strconv.Itoa(status) != args[0] {
					ts.Fatalf("exit status %d, want %s", status, args[0])
				}
			},
		},
	})
}

func TestCancellingStopsAnEndlessStatement(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	var stdout, stderr strings.Builder
	status := (&app{stdout: &stdout, stderr: &stderr}).run(ctx,
		[]string{"query", memory, "WITH RECURSIVE c(i) AS (SELECT 1 UNION ALL SELECT i FROM c) SELECT count(*) FROM c"})
	if status != exitFailure || stdout.Len() > 0 || stderr.String() != "auctiondb: interrupted\n" {
		t.Errorf("status %d, stdout %q, stderr %q", status, stdout.String(), stderr.String())
	}
}

func TestProgressIsDrawnOnlyOnATerminal(t *testing.T) {
	var pipe, terminal strings.Builder
	for _, p := range []*progress{newProgress(&pipe), {terminal: &terminal}} {
		p.update("work", 3, 10)
		p.update("work", 10, 10)
	}
	if pipe.Len() > 0 || !strings.Contains(terminal.String(), "3/10") || !strings.HasSuffix(terminal.String(), "\r") {
		t.Errorf("pipe %q, terminal %q", pipe.String(), terminal.String())
	}
}
