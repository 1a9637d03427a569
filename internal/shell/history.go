package shell

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/peterh/liner"

	"github.com/auctiondb/auctiondb/internal/output"
	"github.com/auctiondb/auctiondb/internal/sqltext"
)

const historyVariable = "AUCTIONDB_HISTORY"

// lineBreak stands for a line break inside quotes, since the editor holds one line.
const lineBreak = "␤"

// keepHistory gives the editor the inputs of earlier runs, and returns the function
// that adds one. If the file fails, it says so once and goes on without it.
func (s *shell) keepHistory(editor *liner.State) (remember func(input string)) {
	path, err := historyPath()
	check := func(err error) {
		if err != nil {
			s.notef("History is not being saved: %v. Set %s to another file, or to off.", err, historyVariable)
			path = ""
		}
	}
	var entries []string
	if path != "" {
		entries, err = loadHistory(path)
	}
	check(err)
	var last string
	for _, last = range entries {
		editor.AppendHistory(last)
	}
	return func(input string) {
		entry := oneLine(input)
		editor.AppendHistory(entry)
		if path != "" && entry != last {
			check(appendHistory(path, entry+"\n"))
		}
		last = entry
	}
}

// historyPath returns the history's file, or "" if none is to be kept.
func historyPath() (string, error) {
	if path, set := os.LookupEnv(historyVariable); set {
		if strings.EqualFold(path, "off") || path == os.DevNull {
			return "", nil
		}
		return path, nil
	}
	var err error
	dir := os.Getenv("XDG_STATE_HOME")
	switch {
	case filepath.IsAbs(dir):
	case runtime.GOOS == "darwin" || runtime.GOOS == "windows":
		dir, err = os.UserConfigDir()
	default:
		dir, err = os.UserHomeDir()
		dir = filepath.Join(dir, ".local", "state")
	}
	if err != nil {
		return "", err
	}
	return filepath.Join(dir, "auctiondb", "history"), nil
}

// loadHistory returns the latest entries, and cuts the file down to them once it
// holds twice as many.
func loadHistory(path string) ([]string, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, errors.New(path + " is not a regular file")
	}
	text, err := os.ReadFile(path)
	if errors.Is(err, os.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	if strings.ContainsRune(string(text), 0) { // such as a database, named by mistake
		return nil, errors.New(path + " is not a text file")
	}
	all := strings.FieldsFunc(output.Printable(string(text)), func(r rune) bool { return r == '\n' })
	entries := all[max(0, len(all)-liner.HistoryLimit):]
	if len(all) >= 2*liner.HistoryLimit {
		err = output.WriteFile(path, func(w io.Writer) error {
			_, err := io.WriteString(w, strings.Join(entries, "\n")+"\n")
			return err
		})
	}
	return entries, err
}

// appendHistory writes at once, so that neither a crash nor a second shell loses entries.
func appendHistory(path, text string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	if err = file.Chmod(0o600); err == nil {
		_, err = file.WriteString(text)
	}
	return errors.Join(err, file.Close())
}

// oneLine returns an input as a single line of the same meaning.
func oneLine(input string) string {
	if input = strings.TrimSpace(input); !strings.Contains(input, "\n") {
		return input
	}
	var line strings.Builder
	end := 0
	for _, t := range sqltext.Tokens(input) {
		if t.Start > end {
			line.WriteByte(' ')
		}
		text := t.Text
		if remark, ok := strings.CutPrefix(text, "--"); ok {
			text = "/* " + strings.ReplaceAll(strings.TrimSpace(remark), "*/", "* /") + " */"
		} else if t.IsComment() {
			text = strings.Join(strings.Fields(text), " ")
		}
		line.WriteString(strings.ReplaceAll(text, "\n", lineBreak))
		end = t.End
	}
	return line.String()
}
