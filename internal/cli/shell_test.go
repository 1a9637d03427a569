//go:build unix

package cli

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"
	"golang.org/x/term"
)

// A terminal runs the command on a pseudo-terminal.
type terminal struct {
	t        *testing.T
	cmd      *exec.Cmd
	keyboard *os.File
	chunks   chan string
	unread   string
}

func startTerminal(t *testing.T, env []string, args ...string) *terminal {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "auctiondb", args...)
	cmd.Env = append(append(os.Environ(), "TERM=xterm", "AUCTIONDB_HISTORY=off"), env...)
	file, err := pty.StartWithSize(cmd, &pty.Winsize{Rows: 40, Cols: 200})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = file.Close(), cmd.Wait() })
	s := &terminal{t: t, cmd: cmd, keyboard: file, chunks: make(chan string)}
	go func() {
		defer close(s.chunks)
		for buffer := make([]byte, 4096); ; {
			n, err := file.Read(buffer)
			if err != nil {
				return
			}
			select {
			case s.chunks <- string(buffer[:n]):
			case <-t.Context().Done():
				return
			}
		}
	}()
	return s
}

// press types keys, waits for each text in turn, and returns all that was shown.
func (s *terminal) press(keys string, texts ...string) (shown string) {
	s.t.Helper()
	if keys != "" {
		if _, err := s.keyboard.WriteString(keys); err != nil {
			s.t.Fatal(err)
		}
	}
	hung := time.After(time.Minute)
	for _, text := range texts {
		for !strings.Contains(s.unread, text) {
			select {
			case chunk, open := <-s.chunks:
				if s.unread += chunk; !open {
					s.t.Fatalf("after %q it ended without %q: %q", keys, text, s.unread)
				}
			case <-hung:
				s.t.Fatalf("after %q there is no %q in %q", keys, text, s.unread)
			}
		}
		end := strings.Index(s.unread, text) + len(text)
		shown, s.unread = shown+s.unread[:end], s.unread[end:]
	}
	return shown
}

func (s *terminal) exits(status int) {
	s.t.Helper()
	timer := time.AfterFunc(time.Minute, func() { _ = s.cmd.Process.Kill() })
	defer timer.Stop()
	for chunk := range s.chunks {
		s.unread += chunk
	}
	if _ = s.cmd.Wait(); s.cmd.ProcessState.ExitCode() != status {
		s.t.Errorf("%v, want status %d: %q", s.cmd.ProcessState, status, s.unread)
	}
}

const (
	prompt = "auctiondb> "
	ctrlC  = "\x03"
	ctrlD  = "\x04"
	up     = "\x1b[A"
	// endless shows 42 once it is under way.
	endless = "SELECT 6 * 7; WITH RECURSIVE c(i) AS (SELECT 1 UNION ALL SELECT i FROM c) SELECT count(*) FROM c;\r"
)

func TestCtrlCStopsAQueryOrDropsInputAndKeepsTheShell(t *testing.T) {
	for _, kind := range []string{"xterm", "dumb"} {
		s := startTerminal(t, []string{"TERM=" + kind}, "shell", memory)
		s.press("", prompt)
		s.press("BEGIN;\r", "auctiondb*> ")
		for range 3 {
			s.press(endless, "42 │", "┘")
			s.press(ctrlC, "Interrupted.", "auctiondb*> ")
		}
		s.press("SELECT 'unfinished\r", "...> ")
		s.press(ctrlC, "auctiondb*> ")
		s.press("SELECT nothing_here;\r", "error: no such column", "auctiondb*> ")
		s.press("SELECT 5 * 5;\r", "25 │", "auctiondb*> ")
		s.press(".quit\r", "was rolled back")
		s.exits(exitOK)
	}
}

func TestSIGTERMEndsTheShellAndRestoresTheTerminal(t *testing.T) {
	for keys, shown := range map[string]string{"SELECT": "SELECT", endless: "42 │"} {
		s := startTerminal(t, nil, "shell", memory)
		s.press("", prompt)
		s.press(keys, shown)
		if err := s.cmd.Process.Signal(syscall.SIGTERM); err != nil {
			t.Fatal(err)
		}
		s.press("", "auctiondb: interrupted")
		s.exits(exitFailure)
		fresh, other, err := pty.Open()
		if err != nil {
			t.Fatal(err)
		}
		got, _ := term.GetState(int(s.keyboard.Fd()))
		if want, _ := term.GetState(int(fresh.Fd())); got != nil && *got != *want {
			t.Errorf("the terminal is left as %v, not %v", got, want)
		}
		_, _ = fresh.Close(), other.Close()
	}
}

func TestHistoryAndCompletionWorkAtThePrompt(t *testing.T) {
	history := filepath.Join(t.TempDir(), "history")
	env := []string{"AUCTIONDB_HISTORY=" + history}
	s := startTerminal(t, env, "shell", memory)
	s.press("", prompt)
	s.press("CREATE TABLE lots AS SELECT 11 * 11 AS \"unit price\";\r", "\n", prompt)
	s.press("SELECT * FROM lo\t WHERE unit\t > 0;\r", "121 │", prompt)
	s.press("SELECT gpv_fit(1, 2, 'b\t\t", "'bandwidth' 'boot'")
	s.press(ctrlC, "^C", prompt)
	s.press("SELECT length('a\r", "...> ")
	s.press("b') -- three;\r", "\n", "...> ")
	s.press("* 111 AS x;\r", "333 │", prompt)
	s.press(".exit\r")
	s.exits(exitOK)
	if info, err := os.Stat(history); err != nil || info.Mode().Perm() != 0o600 {
		t.Fatal(info, err)
	}
	s = startTerminal(t, env, "shell", memory)
	s.press("", prompt)
	s.press(up+up+"\r", "333 │", prompt)
	s.press(ctrlD)
	s.exits(exitOK)
}

func TestNamesCannotCommandTheTerminal(t *testing.T) {
	const evil = "e\x1b]0;owned\a\u009b"
	path := filepath.Join(t.TempDir(), "evil.db")
	if err := os.WriteFile(path, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	script := `CREATE TABLE "` + evil + `" ("` + evil + `"); SELECT model_save('` + evil + `', model_define('values', 'uniform(0,1)'))`
	if out, err := exec.Command("auctiondb", "query", path, script).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	s := startTerminal(t, nil, "shell", path)
	s.press("", prompt)
	shown := s.press("SELECT * FROM \t\t\r;\r", "error", prompt)
	for _, input := range []string{".tables", ".schema", ".models", ".mode csv\r.tables", "SELECT name FROM sqlite_master;"} {
		shown += s.press(input+"\r", `e\x1b]0;owned\a\u009b`, prompt)
	}
	if strings.Contains(shown, "\x1b]") || strings.Contains(shown, "\u009b") {
		t.Errorf("got %q", shown)
	}
}

func TestAWorkbookIsRefusedForATerminal(t *testing.T) {
	s := startTerminal(t, nil, "query", memory, "SELECT 1", "--format", "xlsx")
	s.press("", "-o FILE.xlsx")
	s.exits(exitUsage)
}
