package cli

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	jisr "github.com/jisr-hub/jisr/client/go"
	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

const (
	// streamAttempts is how often a stream that has broken is tried.
	streamAttempts = 20
	// replyBytesShown is how much of a receiver's refusal is printed.
	replyBytesShown = 200
)

// forwardClient, as the hub does, follows no redirect. It waits longer, for a debugger's sake.
var forwardClient = &http.Client{
	Timeout: 5 * time.Minute,
	CheckRedirect: func(*http.Request, []*http.Request) error {
		return http.ErrUseLastResponse
	},
}

type listenCommand struct {
	hubFlags
	ForwardTo string `required:"" placeholder:"URL" help:"Where to post, such as http://127.0.0.1:9000/."`
	Cursor    string `default:"now" help:"Where to start: now, oldest, or a cursor that was printed."`
}

func (c *listenCommand) Run(t *terminal) error {
	target, err := forwardURL(c.ForwardTo)
	if err != nil {
		return err
	}

	// The first call fails at once. Only a stream that has worked is worth waiting for.
	if _, err := c.client().Hours.GetHours(t.ctx, &jisrv1.GetHoursRequest{}); err != nil {
		return err
	}
	config := c.config()
	config.MaxAttempts = streamAttempts
	stream := jisr.New(config).WatchDeliveries(t.ctx, &jisrv1.WatchDeliveriesRequest{Cursor: c.Cursor, Url: target})

	lastCursor := ""
	for res, err := range stream {
		if t.ctx.Err() != nil {
			break
		}
		if err != nil {
			return err
		}
		if lastCursor == "" {
			t.note("Forwarding to %s. Stop with Ctrl-C.", target)
		}
		forwardAll(t, target, res.GetRequests(), cmp.Or(lastCursor, c.Cursor))
		lastCursor = res.GetCursor()
	}
	return nil
}

// forwardURL takes an address with no scheme for http.
func forwardURL(address string) (string, error) {
	if !strings.Contains(address, "://") {
		address = "http://" + address
	}
	parsed, err := url.Parse(address)
	if err != nil || parsed.Host == "" || (parsed.Scheme != "http" && parsed.Scheme != "https") {
		return "", fmt.Errorf("--forward-to must be an http or https URL, not %q", address)
	}
	return address, nil
}

// forwardAll prints a line for each request. cursor is the one that they came after.
func forwardAll(t *terminal, target string, requests []*jisrv1.SignedRequest, cursor string) {
	for _, request := range requests {
		status, err := forward(t.ctx, target, request)
		if err != nil {
			fmt.Fprintf(t.stdout, "%s  %s  %v\n", request.GetEventType(), request.GetEventId(), err)
			t.note("  To get it again, restart with --cursor %s", cursor)
			continue
		}
		fmt.Fprintf(t.stdout, "%s  %s  %d\n", request.GetEventType(), request.GetEventId(), status)
	}
}

// forward returns the receiver's status if it is 2xx, and otherwise an error.
func forward(ctx context.Context, target string, request *jisrv1.SignedRequest) (int, error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, target, bytes.NewReader(request.GetBody()))
	if err != nil {
		return 0, err
	}
	for name, value := range request.GetHeaders() {
		req.Header.Set(name, value)
	}

	res, err := forwardClient.Do(req)
	if err != nil {
		return 0, err
	}
	defer res.Body.Close()

	if res.StatusCode/100 != 2 {
		reply, _ := io.ReadAll(io.LimitReader(res.Body, replyBytesShown)) // Whatever came is worth showing.
		return 0, fmt.Errorf("%d %q", res.StatusCode, reply)
	}
	return res.StatusCode, nil
}
