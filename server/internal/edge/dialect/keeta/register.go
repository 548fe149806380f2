package keeta

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/core/channel"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect"
)

const (
	registerTimeout = 10 * time.Second
	maxReplyBytes   = 64 << 10
)

// Register tells Keeta to send each event to the channel's callback URL.
func Register(
	ctx context.Context,
	client *http.Client,
	now time.Time,
	settings channel.Settings,
	isTest bool,
) []*jisrv1.Registration {
	testFlag := 0
	if isTest {
		testFlag = 1
	}

	var results []*jisrv1.Registration
	for _, id := range EventIDs {
		event, _ := strconv.Atoi(id) // They are all numbers.
		body := api.Encode(dialect.Object{
			"appId":     settings.AppID,
			"timestamp": fmt.Sprint(now.Unix()),
			"eventId":   event,
			"url":       settings.CallbackURL,
			"isTest":    testFlag,
		})

		result := &jisrv1.Registration{EventId: int32(event)}
		if err := postSigned(ctx, client, settings.BaseURL+SetURLPath, body, settings.Secret); err != nil {
			result.Error = strings.ToValidUTF8(err.Error(), "?")
		}
		results = append(results, result)
	}
	return results
}

// postSigned returns an error unless Keeta acknowledges the request.
func postSigned(ctx context.Context, client *http.Client, url string, body []byte, secret string) error {
	ctx, cancel := context.WithTimeout(ctx, registerTimeout)
	defer cancel()

	req, err := http.NewRequestWithContext(ctx, http.MethodPost, url, bytes.NewReader(Signed(url, body, secret)))
	if err != nil {
		return err
	}
	req.Header.Set("Content-Type", "application/json")

	res, err := client.Do(req)
	if err != nil {
		return err
	}
	defer res.Body.Close()

	answer, err := io.ReadAll(io.LimitReader(res.Body, maxReplyBytes))
	if err != nil {
		return withAnswer(err, answer)
	}
	if err := Acknowledged(res.StatusCode, answer); err != nil {
		return withAnswer(err, answer)
	}
	return nil
}

// withAnswer adds the start of what Keeta said.
func withAnswer(err error, answer []byte) error {
	return fmt.Errorf("%w: %.200q", err, answer)
}
