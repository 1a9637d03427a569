package report

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"

	"github.com/auctiondb/auctiondb/internal/testkit"
)

// flaws lists what is missing, clipped, overlapping or too small to read.
const flaws = `(() => {
  const found = [], root = document.documentElement, pictures = [...document.querySelectorAll('figure svg')];
  if (root.scrollWidth > root.clientWidth) found.push('the page scrolls sideways');
  if ([...document.querySelectorAll('.scroll')].some(e => e.scrollWidth > e.clientWidth)) found.push('a table scrolls sideways');
  if (document.scripts.length) found.push('a script');
  if (pictures.length !== 5) found.push(pictures.length + ' figures');
  if (document.querySelector('h1').textContent !== '</title><script>') found.push('another title');
  if (!document.body.innerText.includes('<script>alert(1)</script>')) found.push('no name of a group');
  for (const picture of pictures) {
    const frame = picture.getBoundingClientRect(), texts = [...picture.querySelectorAll('text')];
    const boxes = texts.map(text => text.getBoundingClientRect());
    boxes.forEach((b, i) => {
      const name = texts[i].textContent;
      if (b.left < frame.left - 1 || b.right > frame.right + 1 || b.top < frame.top - 1 || b.bottom > frame.bottom + 1) found.push('clipped: ' + name);
      if (Math.max(b.height, b.width) < 9) found.push('too small: ' + name);
      if (boxes.slice(0, i).some(o => b.left < o.right - 2 && o.left < b.right - 2 && b.top < o.bottom - 2 && o.top < b.bottom - 2)) found.push('overlapping: ' + name);
    });
  }
  return found;
})()`

func TestThePageReadsWellInABrowser(t *testing.T) {
	t.Parallel()
	browser := testkit.Program(t, []string{"--version"}, "chromium", "chromium-browser", "google-chrome")
	_, text := build(t, hostile, hostileOptions)
	path := filepath.Join(t.TempDir(), "report.html")
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	// The default options keep the browser off the network, and drop its sandbox only for root.
	ctx, cancel := chromedp.NewExecAllocator(context.Background(),
		append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(browser), chromedp.WSURLReadTimeout(2*time.Minute))...)
	defer cancel()
	ctx, cancel = chromedp.NewContext(ctx)
	defer cancel()
	var requests sync.Map
	err := chromedp.Listen(ctx, func(event any) {
		if request, ok := event.(*network.EventRequestWillBeSent); ok {
			requests.Store(request.Request.URL, true)
		}
	})
	for _, width := range []int64{1280, 360} {
		if err = errors.Join(err, chromedp.Do(ctx, chromedp.EmulateViewport(width, 800), chromedp.Navigate("file://"+path))); err != nil {
			t.Fatal(err)
		}
		if found, err := chromedp.Run(ctx, chromedp.Evaluate[[]string](flaws)); err != nil || len(found) > 0 {
			t.Errorf("%d pixels wide: %v %q", width, err, found)
		}
	}
	if _, err := chromedp.Call(ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Media: "print"}); err != nil {
		t.Fatal(err)
	}
	if printed, err := chromedp.Run(ctx, chromedp.Evaluate[bool](`document.querySelector('.figure pre').checkVisibility()`)); !printed {
		t.Errorf("a figure's SQL is not printed: %v", err)
	}
	if _, heard := requests.LoadAndDelete("file://" + path); !heard {
		t.Error("the test hears no requests")
	}
	for url := range requests.Range {
		t.Errorf("the page asks for %s", url)
	}
}
