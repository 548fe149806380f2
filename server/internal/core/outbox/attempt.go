package outbox

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"maps"
	"math/rand/v2"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/jonboulle/clockwork"

	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

const (
	maxReplyBytes   = 64 << 10
	maxExcerptBytes = 1 << 10
	maxRetryAfter   = 24 * time.Hour
)

// attempt is one try at a claimed delivery, and its outcome.
type attempt struct {
	deliveryID int64
	message    Message
	subject    string
	failures   int
	to         *Subscription
	dialect    Dialect
	lease      time.Time

	startedAt  time.Time
	took       time.Duration
	status     int
	reply      string
	headers    string
	retryAfter time.Duration
	// gone says that the receiver asked for no more.
	gone bool
	// problem is "" if the receiver acknowledged.
	problem string
	// aborted is the hub's doing, and does not count against the receiver.
	aborted bool
}

func (a *attempt) send(ctx context.Context, client *http.Client, clock clockwork.Clock) {
	a.startedAt = clock.Now()
	limited, cancel := context.WithCancel(ctx)
	defer cancel()
	defer clock.AfterFunc(a.dialect.Timeout, cancel).Stop()
	err := a.post(limited, client)
	a.gone = errors.Is(err, ErrGone)
	a.took = clock.Since(a.startedAt)
	if wrapped, ok := errors.AsType[*url.Error](err); ok {
		// It repeats the URL, whose query may hold the receiver's token.
		err = wrapped.Err
	}
	switch {
	case err == nil:
	case ctx.Err() != nil:
		a.problem, a.aborted = "the hub stopped waiting before the reply came", true
	case limited.Err() != nil:
		a.problem = fmt.Sprintf("no reply in time (the limit is %s)", a.dialect.Timeout)
	default:
		a.problem = excerpt([]byte(err.Error()))
	}
}

func (a *attempt) post(ctx context.Context, client *http.Client) error {
	signed, payload := a.dialect.Sign(a.message, a.to.GetUrl(), a.to.secrets(a.startedAt), a.startedAt)
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, a.to.GetUrl(), bytes.NewReader(payload))
	if err != nil {
		return err
	}
	// An empty Idempotency-Key is not sent, but lets net/http try again at once
	// when a kept-alive connection turns out to be closed.
	req.Header = http.Header{"Content-Type": {"application/json"}, "User-Agent": {"Jisr"}, "Idempotency-Key": nil}
	maps.Copy(req.Header, signed)
	var headers strings.Builder
	_ = req.Header.Write(&headers) // A builder takes every write.
	a.headers = strings.ReplaceAll(headers.String(), "\r", "")
	resp, err := client.Do(req)
	if err != nil {
		return err
	}
	defer resp.Body.Close()
	// A reply that is cut short is judged on what came.
	body, _ := io.ReadAll(io.LimitReader(resp.Body, maxReplyBytes))
	a.status, a.reply = resp.StatusCode, excerpt(body)
	a.retryAfter = parseRetryAfter(resp.Header.Get("Retry-After"), a.startedAt)
	return a.dialect.Judge(resp.StatusCode, body)
}

func excerpt(body []byte) string {
	text := strings.ToValidUTF8(string(body[:min(len(body), maxExcerptBytes)]), "?")
	return strings.ReplaceAll(text, "\x00", "?")
}

func parseRetryAfter(text string, now time.Time) time.Duration {
	if seconds, err := strconv.ParseUint(text, 10, 32); err == nil || errors.Is(err, strconv.ErrRange) {
		return min(time.Duration(seconds)*time.Second, maxRetryAfter)
	}
	if moment, err := http.ParseTime(text); err == nil {
		return min(moment.Sub(now), maxRetryAfter)
	}
	return 0
}

func (a *attempt) log(log *slog.Logger) {
	level := slog.LevelDebug
	if a.problem != "" {
		level = slog.LevelWarn
	}
	log.Log(context.Background(), level, "delivery attempt",
		"delivery", a.deliveryID, "event_id", a.message.ID, "status", a.status, "took", a.took, "problem", a.problem)
}

// record logs the attempt and moves its delivery on, minding what has happened
// to both since the claim.
func (a *attempt) record(tx *store.Tx) error {
	var (
		number                  int64
		erased, requeued, moved bool
	)
	_, found, err := store.One(tx, func(row store.Row) (any, error) { return nil, row.Scan(&number, &erased, &requeued, &moved) }, `
		UPDATE deliveries SET attempt_count = attempt_count + 1 WHERE id = ?
		RETURNING attempt_count, customer_id IS NOT NULL AND source IS NULL, status IN ('waiting', 'pending') AND NOT sending,
			NOT EXISTS (SELECT 1 FROM subscriptions s WHERE s.id = subscription_id AND s.url = ?)`, a.deliveryID, a.to.GetUrl())
	if !found {
		return err
	}
	tally := store.Tally{ShopID: a.to.ShopID, Kind: store.Attempts, Source: enum.Name(a.to.GetDialect()), Result: "delivered"}
	if a.problem != "" {
		tally.Result = "failed"
	}
	if tx.Tally(tally); erased {
		a.reply = ""
	}
	err = tx.Exec(`
		INSERT INTO attempts (delivery_id, number, started_at, url, status_code, error, duration_ms, reply_excerpt, headers)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)`,
		a.deliveryID, number, a.startedAt, a.to.GetUrl(), store.NullIfZero(a.status), a.problem, a.took.Milliseconds(), a.reply, a.headers)
	switch {
	case err != nil || requeued:
		return err
	case a.problem != "":
		// What the old URL says does not count against the new.
		if moved {
			a.aborted, a.failures = true, 0
		}
		return a.reschedule(tx)
	}
	return complete(tx, a.deliveryID, a.subject)
}

func (a *attempt) reschedule(tx *store.Tx) error {
	status, due, failures := pending, tx.Now, a.failures+1
	switch {
	case a.aborted:
		failures = a.failures
	case a.failures >= len(a.dialect.Retries) || a.gone:
		status, due = failed, time.Time{}
	case a.dialect.Flexible:
		due = due.Add(max(time.Duration(float64(a.dialect.Retries[a.failures])*(0.8+0.4*rand.Float64())), a.retryAfter))
	default:
		due = due.Add(a.dialect.Retries[a.failures])
	}
	tx.Signal(signalDue)
	// Only the lease's holder may: someone else may have taken the delivery over.
	count, err := tx.Count(`
		UPDATE deliveries SET status = ?, due_at = ?, sending = FALSE, failures = ?, last_error = ?, in_line = ?
		WHERE id = ? AND sending AND due_at = ?`,
		status, due, failures, a.problem, status != failed || a.dialect.InTheEnd != Drop, a.deliveryID, a.lease)
	switch {
	case count == 0 || status != failed:
		return err
	case a.dialect.InTheEnd == Suspend:
		return tx.Exec("UPDATE subscriptions SET suspended = ? WHERE id = ?", fmt.Sprintf("delivery %d failed: %s", a.deliveryID, a.problem), a.to.GetId())
	}
	return advanceLine(tx, a.to.GetId(), a.subject)
}
