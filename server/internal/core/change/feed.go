package change

import (
	"cmp"
	"context"
	"strings"
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

const (
	// maxScanned bounds how much of the log one read passes over in search of its topics.
	maxScanned = 20_000
	// keepAlive is how long a stream stays silent at most.
	keepAlive = 20 * time.Second
)

// The cursors that are words.
const (
	cursorOldest = "oldest"
	cursorNow    = "now"
)

var errTooOld = fault.New(fault.Conflict,
	`The cursor or time is older than the changes that are kept. `+
		`Read the current state again, and go on from the cursor "now".`)

var errLost = fault.New(fault.Conflict,
	`The hub was restored from a backup that is older than the cursor, so changes that you have read are undone. `+
		`Read the current state again, and go on from the cursor "now".`)

// List returns the changes after a cursor.
func (l *Log) List(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.ListChangesRequest,
) (*jisrv1.ListChangesResponse, error) {
	filter, err := listFilter(caller, req)
	if err != nil {
		return nil, err
	}
	cursor := cmp.Or(req.GetPageToken(), req.GetCursor(), cursorOldest)

	return store.Query(ctx, l.DB, func(tx *store.Tx) (*jisrv1.ListChangesResponse, error) {
		kept, err := keptSpan(tx, caller.Shop.ID)
		if err != nil {
			return nil, err
		}
		after, err := resolveCursor(cursor, kept)
		if err != nil {
			return nil, err
		}

		scanned := kept.next(after, maxScanned)
		found, err := readPage(tx, caller.Shop, filter, scanned, store.PageSize(req, 0))
		if err != nil {
			return nil, err
		}

		res := &jisrv1.ListChangesResponse{NextCursor: store.Token(kept.gaps.outside(found.readTo))}
		if found.readTo < kept.last {
			res.NextPageToken = res.GetNextCursor()
		}
		for _, c := range found.changes {
			if shown := shownTo(caller.Role, caller.Shop, c); shown != nil {
				res.Changes = append(res.Changes, shown)
			}
		}
		return res, nil
	})
}

func listFilter(caller *shop.Caller, req *jisrv1.ListChangesRequest) (*store.Filter, error) {
	topics, err := topic.Select("topics", splitTopics(req.GetTopics()), topic.All)
	if err != nil {
		return nil, err
	}

	filter := store.Where("shop_id = ?", caller.Shop.ID).
		AndIf(!req.GetIncludeOwn(), "connection_id <> ?", caller.ConnectionID)
	if len(topics) > 0 {
		filter = store.In(filter, "topic", topics)
	}
	return filter, nil
}

// splitTopics lets a query give several in one parameter.
func splitTopics(given []string) []string {
	isComma := func(r rune) bool { return r == ',' }
	return strings.FieldsFunc(strings.Join(given, ","), isComma)
}

// resolveCursor returns the sequence after which to read.
func resolveCursor(cursor string, kept span) (int64, error) {
	switch cursor {
	case cursorOldest:
		return kept.after, nil
	case cursorNow:
		return kept.last, nil
	}

	after, err := store.ParseToken("cursor", cursor)
	if err != nil {
		return 0, err
	}
	if kept.gaps.have(after) {
		return 0, errLost
	}
	if after < kept.after {
		return 0, errTooOld
	}
	if after > kept.last {
		return 0, fault.New(fault.Conflict,
			"The cursor is ahead of this shop's changes: it is another shop's, or the hub was restored from a backup.")
	}
	return after, nil
}

// Watch sends changes until ctx ends or a call fails. authenticate is called before
// each read, so that a stream ends with its key.
func (l *Log) Watch(
	ctx context.Context,
	authenticate func() (*shop.Caller, error),
	req *jisrv1.WatchChangesRequest,
	send func(*jisrv1.WatchChangesResponse) error,
) error {
	caller, err := authenticate()
	if err != nil {
		return err
	}
	watcher := l.DB.Watch(signalOf(caller.Shop.ID))
	defer watcher.Stop()

	next := &jisrv1.ListChangesRequest{
		Cursor:     cmp.Or(req.GetCursor(), cursorNow),
		Topics:     req.GetTopics(),
		IncludeOwn: req.GetIncludeOwn(),
	}
	// A keep-alive is due from the start, so a stream with no changes still opens with its cursor.
	var keepAliveAt time.Time
	for {
		listed, err := l.List(ctx, caller, next)
		if err != nil {
			return err
		}
		keepAliveAt, err = l.sendPage(listed, keepAliveAt, send)
		if err != nil {
			return err
		}
		next.Cursor = listed.GetNextCursor()

		caughtUp := listed.GetNextPageToken() == ""
		if caughtUp {
			goOn := watcher.Wait(ctx, keepAliveAt)
			if !goOn {
				return ctx.Err()
			}
		}

		caller, err = authenticate()
		if err != nil {
			return err
		}
	}
}

// sendPage sends a page's changes, and then its cursor alone if a keep-alive is due.
// It returns when the next keep-alive is due.
func (l *Log) sendPage(
	listed *jisrv1.ListChangesResponse,
	keepAliveAt time.Time,
	send func(*jisrv1.WatchChangesResponse) error,
) (time.Time, error) {
	clock := l.DB.Clock
	for _, c := range listed.GetChanges() {
		if err := send(&jisrv1.WatchChangesResponse{Change: c, Cursor: c.GetCursor()}); err != nil {
			return time.Time{}, err
		}
		keepAliveAt = clock.Now().Add(keepAlive)
	}
	if clock.Now().Before(keepAliveAt) {
		return keepAliveAt, nil
	}

	if err := send(&jisrv1.WatchChangesResponse{Cursor: listed.GetNextCursor()}); err != nil {
		return time.Time{}, err
	}
	return clock.Now().Add(keepAlive), nil
}
