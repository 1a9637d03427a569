package cli

import (
	"io"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/auctiondb/auctiondb/internal/output"
)

// progress draws a bar for slow work.
type progress struct {
	terminal io.Writer // nil if there is none to draw on
	bar      *progressbar.ProgressBar
}

func newProgress(stderr io.Writer) *progress {
	if output.IsTerminal(stderr) {
		return &progress{terminal: stderr}
	}
	return &progress{}
}

// of returns the function that hears how far some work has come.
func (p *progress) of(work string) func(done, total int) {
	return func(done, total int) { p.update(work, done, total) }
}

func (p *progress) update(work string, done, total int) {
	if p.terminal == nil || done >= total {
		p.clear()
		return
	}
	if p.bar == nil {
		p.bar = progressbar.NewOptions(total,
			progressbar.OptionSetWriter(p.terminal),
			progressbar.OptionSetDescription(work),
			progressbar.OptionSetWidth(30),
			progressbar.OptionShowCount(),
			progressbar.OptionThrottle(100*time.Millisecond),
			progressbar.OptionClearOnFinish())
	}
	_ = p.bar.Set(done) // a bar that cannot be drawn must not stop the work
}

// clear wipes the bar, also when its statement was cut short.
func (p *progress) clear() {
	if p.bar != nil {
		_ = p.bar.Finish()
		p.bar = nil
	}
}
