package dashboard_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// browser is headless Chromium. Any script error or breach of the page's policy fails the test.
type browser struct {
	t    *testing.T
	ctx  context.Context
	lang string
}

func newBrowser(t *testing.T, lang string) *browser {
	Needs(t, "chromium")
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath("chromium"),
		chromedp.Flag("accept-lang", lang),
		chromedp.WindowSize(1200, 800),
		chromedp.WSURLReadTimeout(time.Minute),
		chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
	)
	ctx, stopBrowser := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, stopTab := chromedp.NewContext(ctx)
	Must(t, chromedp.Do(ctx))

	var faults []string
	var reading sync.WaitGroup
	messages := chromedp.Console(ctx)
	reading.Go(func() {
		for message, err := range messages {
			if err != nil {
				continue
			}
			isError := message.Type == chromedp.ConsoleException || message.Type == "error"
			// A page that says why it refused has an error status, which the browser logs.
			isRefusal := strings.Contains(message.Text, "responded with a status")
			if isError && !isRefusal {
				faults = append(faults, message.Text)
			}
		}
	})

	t.Cleanup(func() {
		stopTab()
		stopBrowser()
		reading.Wait()
		Equal(t, "faults in the pages", faults, nil)
	})
	return &browser{t: t, ctx: ctx, lang: lang}
}

func (b *browser) run(actions ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, time.Minute)
	defer cancel()
	if err := chromedp.Do(ctx, actions...); err != nil {
		b.t.Fatalf("%v, on:\n%s", err, b.eval("document.body.innerText"))
	}
}

// eval gives "" while a page is being replaced.
func (b *browser) eval(script string) string {
	result, _ := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+script+")"))
	return result
}

func (b *browser) await(condition string) {
	b.t.Helper()
	Eventually(b.t, func() string {
		if b.eval("document.readyState == 'complete' && !!("+condition+")") == "true" {
			return ""
		}
		return "not " + condition + ", on:\n" + b.eval("document.body.innerText")
	})
}

// element returns a script that gives the first match of a selector.
func element(selector string) string {
	return fmt.Sprintf("document.querySelector(%q)", selector)
}

func (b *browser) text(selector string) string {
	b.t.Helper()
	b.await(element(selector))
	return strings.TrimSpace(b.eval(element(selector) + ".innerText"))
}

func (b *browser) count(selector string) string {
	return b.eval(fmt.Sprintf("document.querySelectorAll(%q).length", selector))
}

func (b *browser) sees(selector, text string) {
	b.t.Helper()
	b.await(fmt.Sprintf("%s.innerText.includes(%q)", element(selector), text))
}

// press works a control by keyboard.
func (b *browser) press(selector string) {
	b.t.Helper()
	b.await(element(selector))
	b.eval(element(selector) + ".focus()")
	b.run(chromedp.KeyEvent("\r"))
}

// follow is press for a control that loads a page. It marks the old page, to know when that has gone.
func (b *browser) follow(selector string) {
	b.t.Helper()
	b.await(element(selector) + " && (window.stale = true)")
	b.press(selector)
	b.await("!window.stale")
}

// submit sends the form that has this action.
func (b *browser) submit(action string) {
	b.t.Helper()
	b.follow("button[value=" + action + "]")
}

func (b *browser) openTab(name string) {
	b.t.Helper()
	b.follow("nav a[href$=" + name + "]")
}

// openOverview opens the first tab, whose address has no name of its own.
func (b *browser) openOverview() {
	b.t.Helper()
	b.follow("nav a")
}

func (b *browser) fill(name, text string) {
	b.t.Helper()
	field := element("[name=" + name + "]")
	b.await(fmt.Sprintf("(%s.value = %q)", field, text))
}

// takeColumn says on the mapping page what a column, counted from 0, is.
func (b *browser) takeColumn(column int, field string) {
	b.t.Helper()
	choice := element(fmt.Sprint("#column-", column))
	b.await(fmt.Sprintf("(%[1]s.value = %[2]q) == %[1]s.value", choice, field))
	b.eval(choice + ".dispatchEvent(new Event('change'))")
}

func (b *browser) chooseFile(name, content string) {
	path := filepath.Join(b.t.TempDir(), name)
	Must(b.t, os.WriteFile(path, []byte(content), 0o600))
	b.run(chromedp.SetUploadFiles(chromedp.CSS("input[type=file]"), []string{path}))
}

// checkLayout checks the page wide and narrow. With JISR_TEST_SCREENSHOTS, it saves both pictures in that folder.
func (b *browser) checkLayout(name string) {
	b.t.Helper()
	const (
		controls   = "[...document.querySelectorAll('input:not([type=hidden]), select')]"
		unlabelled = controls + ".filter(c => !c.labels.length).length"
		fits       = "document.documentElement.scrollWidth <= innerWidth"
	)
	direction := "ltr"
	if b.lang == "ar" {
		direction = "rtl"
	}
	Equal(b.t, name+": the direction", b.eval("document.dir"), direction)
	Equal(b.t, name+": controls with no label", b.eval(unlabelled), "0")

	for _, width := range []int64{360, 1200} {
		b.run(chromedp.EmulateViewport(width, 640))
		Equal(b.t, fmt.Sprint(name, ": it fits in ", width), b.eval(fits), "true")
		if folder := os.Getenv("JISR_TEST_SCREENSHOTS"); folder != "" {
			b.saveScreenshot(fmt.Sprintf("%s/%s-%s-%d.png", folder, name, b.lang, width), width)
		}
	}
}

func (b *browser) saveScreenshot(path string, width int64) {
	b.t.Helper()
	// Chromium's own full-page capture is shifted on a short right-to-left page.
	height, _ := strconv.ParseInt(b.eval("document.documentElement.scrollHeight"), 10, 64)
	b.run(chromedp.EmulateViewport(width, height))

	picture, err := chromedp.Run(b.ctx, chromedp.CaptureScreenshot())
	Must(b.t, err)
	Must(b.t, os.WriteFile(path, picture, 0o600))
}
