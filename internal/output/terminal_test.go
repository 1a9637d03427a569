package output

import (
	"context"
	"errors"
	"io"
	"strings"
	"testing"
)

func TestGuardSpellsOutControlsAndStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	var screen strings.Builder
	g := &guard{ctx: ctx, terminal: &screen}
	for _, b := range []byte("é\x1b[2J\u009b\nb\n") {
		must(g.Write([]byte{b}))
	}
	cancel()
	if _, err := io.WriteString(g, "late\n"); !errors.Is(err, context.Canceled) || screen.String() != `é\x1b[2J\u009b`+"\nb\n" {
		t.Errorf("got %q, %v", screen.String(), err)
	}
}
