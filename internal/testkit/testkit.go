// Package testkit is what tests of several packages share.
package testkit

import (
	"compress/gzip"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Missing skips a test for want of something, or fails it in CI.
func Missing(t testing.TB, format string, args ...any) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatalf("no test may skip in CI: "+format, args...)
	}
	t.Skipf(format, args...)
}

// DataFile returns the path of a public bid file.
func DataFile(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv("AUCTIONDB_DATA")
	if dir == "" {
		Missing(t, "set AUCTIONDB_DATA to a folder that holds %s", name)
	}
	return filepath.Join(dir, name)
}

// Program returns the first of some programs that exists and runs with the
// arguments of probe.
func Program(t testing.TB, probe []string, candidates ...string) string {
	t.Helper()
	for _, candidate := range candidates {
		if exec.Command(candidate, probe...).Run() == nil {
			return candidate
		}
	}
	Missing(t, "this test needs one of %q, able to run %q", candidates, probe)
	return ""
}

// Root returns the folder of the module.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	for ; err == nil && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, missing := os.Stat(filepath.Join(dir, "go.mod")); missing == nil {
			return dir
		}
	}
	t.Fatalf("no go.mod above the working directory: %v", err)
	return ""
}

// Gzipped returns a text as a gzip file.
func Gzipped(text string) string {
	var packed strings.Builder
	w := gzip.NewWriter(&packed)
	_, _ = io.WriteString(w, text) // a Builder takes any bytes
	_ = w.Close()
	return packed.String()
}
