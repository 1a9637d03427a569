package shell

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"

	"github.com/peterh/liner"

	"github.com/auctiondb/auctiondb/internal/output"
)

// A reading is a line without its ending, or the reason that there is none.
type reading struct {
	line string
	err  error
}

// start reads in the background, since a signal cannot cut a read short.
func start(read func() (string, error)) <-chan reading {
	done := make(chan reading, 1)
	go func() {
		line, err := read()
		done <- reading{line, err}
	}()
	return done
}

func lineReader(in io.Reader) func() (string, error) {
	r := bufio.NewReader(in)
	return func() (string, error) {
		line, err := r.ReadString('\n')
		if line != "" && errors.Is(err, io.EOF) {
			err = nil
		}
		return strings.TrimSuffix(line, "\n"), err
	}
}

// A keyboard asks a person for lines.
type keyboard struct {
	editor     *liner.State // nil if the terminal cannot edit lines
	plain      func() (string, error)
	interrupts chan os.Signal
}

// converse prompts for inputs and runs them.
func (s *shell) converse(ctx context.Context, in io.Reader) error {
	k := keyboard{plain: lineReader(in), interrupts: make(chan os.Signal, 1)}
	signal.Reset(os.Interrupt) // or the first Ctrl-C would cancel ctx as well
	signal.Notify(k.interrupts, os.Interrupt)
	defer signal.Stop(k.interrupts)
	remember := func(string) {}
	if output.IsTerminal(s.out) && liner.TerminalSupported() { // the editor draws on standard output
		k.editor = liner.NewLiner()
		defer func() { _ = k.editor.Close() }()
		k.editor.SetCtrlCAborts(true)
		k.editor.SetMultiLineMode(true)
		remember = s.keepHistory(k.editor)
	}
	s.notef("End SQL with a semicolon. Tab completes names, .help lists the commands and .quit leaves.")
	for !s.quit && ctx.Err() == nil {
		line, err := s.ask(ctx, k)
		switch {
		case errors.Is(err, liner.ErrPromptAborted):
			s.pending.Reset()
			continue
		case errors.Is(err, io.EOF) && s.pending.Len() > 0:
			s.notef("\nThe unfinished statement was not run.")
			return nil
		case errors.Is(err, io.EOF):
			s.notef("")
			return nil
		case err != nil:
			s.notef("")
			return err
		}
		if input := s.feed(line); strings.TrimSpace(input) != "" {
			remember(input)
			s.printer = output.Printer{Format: s.printer.Format, Notes: s.notes} // a used one would start with a blank line
			k.interruptibly(ctx, func(ctx context.Context) { s.execute(ctx, input) })
		}
	}
	return ctx.Err()
}

func (s *shell) prompt() string {
	switch {
	case s.pending.Len() > 0:
		return "      ...> "
	case s.db.InTransaction():
		return "auctiondb*> "
	}
	return "auctiondb> "
}

// ask prompts for one line.
func (s *shell) ask(ctx context.Context, k keyboard) (string, error) {
	read, prompt := k.plain, s.prompt()
	if k.editor == nil {
		_, _ = fmt.Fprint(s.notes, prompt)
	} else {
		k.editor.SetWordCompleter(s.completer(ctx, k.editor))
		read = func() (string, error) {
			line, err := k.editor.Prompt(prompt)
			return strings.ReplaceAll(line, lineBreak, "\n"), err
		}
	}
	done := start(read)
	for {
		select {
		case got := <-done:
			return got.line, got.err
		case <-ctx.Done():
			return "", ctx.Err()
		case <-k.interrupts: // Ctrl-C outside the editor; the terminal has dropped the line itself
			s.pending.Reset()
			_, _ = fmt.Fprint(s.notes, "\n"+s.prompt())
		}
	}
}

// completer answers Tab for one line. It reads the database's names at the first Tab.
func (s *shell) completer(ctx context.Context, editor *liner.State) liner.WordCompleter {
	var known *names
	pending := s.pending.String()
	return func(line string, cursor int) (string, []string, string) {
		if known == nil {
			known = loadNames(ctx, s.db)
		}
		left := string([]rune(line)[:cursor])
		c := known.complete(pending, left, line[len(left):])
		// To list choices, the editor puts their common start in place of what was typed.
		if editor.SetTabCompletionStyle(liner.TabCircular); c.agree(left[len(c.head):]) {
			editor.SetTabCompletionStyle(liner.TabPrints)
		}
		return c.head, c.choices, c.tail
	}
}

// interruptibly runs work with a context that Ctrl-C cancels.
func (k keyboard) interruptibly(ctx context.Context, work func(context.Context)) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	done := make(chan struct{})
	go func() {
		defer close(done)
		work(ctx)
	}()
	for {
		select {
		case <-k.interrupts:
			cancel()
		case <-done:
			return
		}
	}
}
