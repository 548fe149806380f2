package cli

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	jisr "github.com/jisr-hub/jisr/client/go"
	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

type listenCommand struct {
	remote
	ForwardTo string `required:"" placeholder:"URL" help:"Where to post, such as http://127.0.0.1:9000/."`
	Cursor    string `default:"now" help:"Where to start: now, oldest, or a cursor that was printed."`
}

func (c *listenCommand) Run(t *terminal) error {
	if !strings.Contains(c.ForwardTo, "://") {
		c.ForwardTo = "http://" + c.ForwardTo
	}
	if target, err := url.Parse(c.ForwardTo); err != nil || target.Host == "" || target.Scheme != "http" && target.Scheme != "https" {
		return fmt.Errorf("--forward-to must be an http or https URL, not %q", c.ForwardTo)
	}
	// The first call fails at once. Only a stream that has worked is worth waiting for.
	if _, err := c.client().Hours.GetHours(t.ctx, &jisrv1.GetHoursRequest{}); err != nil {
		return err
	}
	config, cursor := c.config(""), ""
	config.MaxAttempts = 20
	for res, err := range jisr.New(config).WatchDeliveries(t.ctx, &jisrv1.WatchDeliveriesRequest{Cursor: c.Cursor, Url: c.ForwardTo}) {
		if t.ctx.Err() != nil {
			break
		}
		if err != nil {
			return err
		}
		if cursor == "" {
			t.say("Forwarding to %s. Stop with Ctrl-C.", c.ForwardTo)
		}
		for _, request := range res.GetRequests() {
			outcome, ok := c.forward(t.ctx, request)
			if fmt.Fprintf(t.out, "%s  %s  %s\n", request.GetEventType(), request.GetEventId(), outcome); !ok {
				t.say("  To get it again, restart with --cursor %s", cmp.Or(cursor, c.Cursor))
			}
		}
		cursor = res.GetCursor()
	}
	return nil
}

func (c *listenCommand) forward(ctx context.Context, request *jisrv1.SignedRequest) (outcome string, ok bool) {
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, c.ForwardTo, bytes.NewReader(request.GetBody()))
	if err != nil {
		return err.Error(), false
	}
	for name, value := range request.GetHeaders() {
		req.Header.Set(name, value)
	}
	// As the hub does, it follows no redirect. It waits longer, for a debugger's sake.
	client := http.Client{Timeout: 5 * time.Minute, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	res, err := client.Do(req)
	if err != nil {
		return err.Error(), false
	}
	defer res.Body.Close()
	if res.StatusCode/100 == 2 {
		return strconv.Itoa(res.StatusCode), true
	}
	reply, _ := io.ReadAll(io.LimitReader(res.Body, 200))
	return fmt.Sprintf("%d %q", res.StatusCode, reply), false
}
