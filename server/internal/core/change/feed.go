package change

import (
	"cmp"
	"context"
	"errors"
	"sort"
	"strings"
	"time"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

const (
	// scanSpan bounds how much of the log one read passes over in search of its topics.
	scanSpan = 20_000
	// pageBytes ends a page of large changes early.
	pageBytes = 2 << 20
	// keepAlive is how long a stream stays silent at most.
	keepAlive = 20 * time.Second
	// replayPerWrite keeps a long replay from holding up other writes.
	replayPerWrite = 100
)

var errTooOld = fault.New(fault.Conflict,
	"The cursor or time is older than the changes that are kept. Read the current state again, and go on from the cursor \"now\".")

// List returns the changes after a cursor.
func (l *Log) List(ctx context.Context, caller *shop.Caller, req *jisrv1.ListChangesRequest) (*jisrv1.ListChangesResponse, error) {
	topics, err := topic.Select("topics", splitTopics(req.GetTopics()), topic.All)
	if err != nil {
		return nil, err
	}
	res := &jisrv1.ListChangesResponse{}
	return res, l.DB.Read(ctx, func(tx *store.Tx) error {
		kept, err := spanOf(tx, caller.Shop.ID)
		if err != nil {
			return err
		}
		after, err := kept.locate(cmp.Or(req.GetPageToken(), req.GetCursor(), "oldest"))
		if err != nil {
			return err
		}
		filter := store.Where("shop_id = ?", caller.Shop.ID).AndIf(!req.GetIncludeOwn(), "connection_id <> ?", caller.ConnectionID)
		if len(topics) > 0 {
			store.In(filter, "topic", topics)
		}
		page, end, err := readAfter(tx, caller.Shop, filter, after, min(kept.last, after+scanSpan), store.PageSize(req, 0))
		for _, c := range page {
			if c = shownTo(caller.Role, caller.Shop, c); c != nil {
				res.Changes = append(res.Changes, c)
			}
		}
		if res.NextCursor = store.Token(end); end < kept.last {
			res.NextPageToken = res.GetNextCursor()
		}
		return err
	})
}

// splitTopics lets a query give several in one parameter.
func splitTopics(given []string) []string {
	return strings.FieldsFunc(strings.Join(given, ","), func(r rune) bool { return r == ',' })
}

func (s span) locate(cursor string) (int64, error) {
	switch cursor {
	case "oldest":
		return s.dropped, nil
	case "now":
		return s.last, nil
	}
	after, err := store.ParseToken("cursor", cursor)
	switch {
	case err == nil && after < s.dropped:
		return 0, errTooOld
	case err == nil && after > s.last:
		return 0, fault.New(fault.Conflict, "The cursor is ahead of this shop's changes: it is another shop's, or the hub was restored from a backup.")
	}
	return after, err
}

var errPageFull = errors.New("the page is full")

// readAfter returns up to size changes in (after, until], and how far it has read.
func readAfter(tx *store.Tx, in shop.Shop, filter *store.Filter, after, until int64, size int) (page []*jisrv1.Change, end int64, err error) {
	filter.And("sequence > ? AND sequence <= ?", after, until)
	bytes := 0
	err = tx.Each(func(row store.Row) error {
		if len(page) == size || bytes > pageBytes {
			return errPageFull
		}
		c, err := scanStored(row)
		place(c.Change, in, c.sequence)
		page, bytes = append(page, c.Change), bytes+proto.Size(c.Change)
		return err
	}, selectStored+filter.SQL()+" ORDER BY sequence LIMIT ?", append(filter.Args, size+1)...)
	if errors.Is(err, errPageFull) {
		return page, page[len(page)-1].GetSequence(), nil
	}
	return page, until, err
}

// Watch sends changes until ctx ends or a call fails. who is asked before each
// read, so that a stream ends with its key.
func (l *Log) Watch(ctx context.Context, who func() (*shop.Caller, error), req *jisrv1.WatchChangesRequest, send func(*jisrv1.WatchChangesResponse) error) error {
	caller, err := who()
	if err != nil {
		return err
	}
	watcher := l.DB.Watch(signalOf(caller.Shop.ID))
	defer watcher.Stop()
	next := &jisrv1.ListChangesRequest{Cursor: cmp.Or(req.GetCursor(), "now"), Topics: req.GetTopics(), IncludeOwn: req.GetIncludeOwn()}
	for quietUntil := (time.Time{}); ; {
		page, err := l.List(ctx, caller, next)
		if err != nil {
			return err
		}
		for _, c := range page.GetChanges() {
			if err := send(&jisrv1.WatchChangesResponse{Change: c, Cursor: c.GetCursor()}); err != nil {
				return err
			}
			quietUntil = l.DB.Clock.Now().Add(keepAlive)
		}
		if next.Cursor = page.GetNextCursor(); !l.DB.Clock.Now().Before(quietUntil) {
			if err := send(&jisrv1.WatchChangesResponse{Cursor: next.GetCursor()}); err != nil {
				return err
			}
			quietUntil = l.DB.Clock.Now().Add(keepAlive)
		}
		if page.GetNextPageToken() == "" && !watcher.Wait(ctx, quietUntil) {
			return ctx.Err()
		}
		if caller, err = who(); err != nil {
			return err
		}
	}
}

// Replay queues a subscription's deliveries of the changes from a time on, behind
// what it has queued. It runs up to the present, so the receiver ends on the latest.
func (l *Log) Replay(ctx context.Context, in shop.Shop, load func(*store.Tx) (*outbox.Subscription, error), since time.Time) (queued int, err error) {
	after, err := store.Query(ctx, l.DB, func(tx *store.Tx) (int64, error) {
		if _, err := load(tx); err != nil {
			return 0, err
		}
		return lastBefore(tx, in.ID, since)
	})
	for more := true; more && err == nil; {
		err = l.DB.Write(ctx, in.ID, func(tx *store.Tx) error {
			to, err := load(tx)
			if err != nil {
				return err
			}
			kept, err := spanOf(tx, in.ID)
			if err != nil {
				return err
			}
			page, end, err := readAfter(tx, in, store.Where("shop_id = ?", in.ID), after, kept.last, replayPerWrite)
			for i := 0; i < len(page) && err == nil; i++ {
				var count int
				count, err = l.publish(tx, in, to, page[i])
				queued += count
			}
			after, more = end, end < kept.last
			return err
		})
	}
	return queued, err
}

// lastBefore returns the sequence of the last change before a time.
func lastBefore(tx *store.Tx, shopID int64, moment time.Time) (int64, error) {
	kept, err := spanOf(tx, shopID)
	before := sort.Search(int(kept.last-kept.dropped), func(i int) bool {
		late, failure := tx.Exists("SELECT 1 FROM changes WHERE shop_id = ? AND sequence = ? AND occurred_at >= ?", shopID, kept.dropped+1+int64(i), moment)
		err = cmp.Or(err, failure)
		return late
	})
	if err == nil && before == 0 {
		var gone bool
		if gone, err = tx.Exists("SELECT 1 FROM shops WHERE id = ? AND changes_dropped_at >= ?", shopID, moment); gone {
			return 0, errTooOld
		}
	}
	return kept.dropped + int64(before), err
}
