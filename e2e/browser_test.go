//go:build e2e

package e2e

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// browserPatience bounds each wait for the browser, on a machine that may be busy.
const browserPatience = 2 * time.Minute

// browserTab is how chromedp names a tab.
type browserTab = context.Context

// openBrowser starts a headless Chromium with an empty tab, until the test ends.
func openBrowser(t *testing.T) browserTab {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.NoSandbox, chromedp.StartTimeout(browserPatience))
	browser, closeBrowser := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(closeBrowser)
	ctx, closeTab := chromedp.NewContext(browser)
	t.Cleanup(closeTab)
	if err := chromedp.Do(ctx); err != nil {
		t.Fatalf("starting Chromium: %v", err)
	}
	return ctx
}

// openPage is openTab in a browser of its own.
func openPage(t *testing.T, url string) browserTab {
	t.Helper()
	return openTab(t, openBrowser(t), url)
}

// openTab shows the dashboard in a new tab until the test ends. The test fails
// if the page logs an error or asks another address for anything. A failed request
// to the observer is no such error: tests stop observers, and send bad attacks.
func openTab(t *testing.T, browser browserTab, url string) browserTab {
	t.Helper()
	var watching sync.WaitGroup
	t.Cleanup(watching.Wait)
	ctx, closeTab := chromedp.NewContext(browser)
	t.Cleanup(closeTab)
	if err := chromedp.Do(ctx); err != nil {
		t.Fatalf("opening a tab: %v", err)
	}

	messages, requests := chromedp.Console(ctx), chromedp.Events(ctx, network.RequestWillBeSent)
	watching.Go(func() {
		for message, err := range messages {
			failedRequest := message.Source == "network" && (strings.Contains(message.URL, "/view/") || strings.Contains(message.URL, "/api/"))
			if err == nil && !failedRequest && (message.Type == chromedp.ConsoleError || message.IsException()) {
				t.Errorf("the page logged %s (%s:%d)", message, message.URL, message.Line+1)
			}
		}
	})
	watching.Go(func() {
		for event, err := range requests {
			if err == nil && !strings.HasPrefix(event.Request.URL, strings.TrimSuffix(url, "/")+"/") {
				t.Errorf("the page asked for %s", event.Request.URL)
			}
		}
	})
	doOnPage(t, ctx, chromedp.EmulateViewport(1440, 900), chromedp.Navigate(url))
	waitOnPage(t, ctx, `document.querySelector('#scenario').textContent`)
	return ctx
}

// switchAttackOnPage presses a preset's button and waits until the page shows it in force. A preset
// is script, or one of internal/view/dashboard/presets.go.
func switchAttackOnPage(t *testing.T, ctx browserTab, preset string) {
	t.Helper()
	button := fmt.Sprintf("[data-preset=%q]", preset)
	pressOnPage(t, ctx, button)
	waitOnPage(t, ctx, fmt.Sprintf(`document.querySelector(%q).ariaPressed === 'true'`, button))
}

// pressOnPage presses a button by the keyboard. A click could miss it, since a live page moves.
func pressOnPage(t *testing.T, ctx browserTab, button string) {
	t.Helper()
	doOnPage(t, ctx, chromedp.WaitVisible(chromedp.CSS(button)), chromedp.Focus(chromedp.CSS(button)), chromedp.KeyEvent(kb.Enter))
}

func doOnPage(t *testing.T, ctx browserTab, steps ...chromedp.Action[chromedp.Void]) {
	t.Helper()
	ctx, cancel := context.WithTimeout(ctx, browserPatience)
	defer cancel()
	if err := chromedp.Do(ctx, steps...); err != nil {
		t.Fatal(err)
	}
}

func readPage[T any](t *testing.T, ctx browserTab, expression string) T {
	t.Helper()
	ctx, cancel := context.WithTimeout(ctx, browserPatience)
	defer cancel()
	value, err := chromedp.Run(ctx, chromedp.Evaluate[T](expression))
	if err != nil {
		t.Fatalf("%s: %v", expression, err)
	}
	return value
}

// waitOnPage waits for a JavaScript expression to hold. chromedp.Poll would need
// eval, which the page's security policy forbids.
func waitOnPage(t *testing.T, ctx browserTab, condition string) {
	t.Helper()
	ticker, timeout := time.NewTicker(100*time.Millisecond), time.After(browserPatience)
	defer ticker.Stop()
	for !readPage[bool](t, ctx, "Boolean("+condition+")") {
		select {
		case <-ticker.C:
		case <-timeout:
			t.Fatalf("never held: %s\nThe page says:\n%s", condition, readPage[string](t, ctx, "document.body.innerText"))
		}
	}
}

// waitForText waits until an element says something.
func waitForText(t *testing.T, ctx browserTab, selector, text string) {
	t.Helper()
	waitOnPage(t, ctx, fmt.Sprintf(`document.querySelector(%q)?.textContent.includes(%q)`, selector, text))
}
