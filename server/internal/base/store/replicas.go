package store

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
)

// notifyChannel carries signals between replicas. A payload is the sender's id
// and then the topics, with spaces between.
const notifyChannel = "jisr"

// notifyReplicas tells every replica, at the commit, of the signals that a group raised.
func notifyReplicas(tx *Tx, senderID string, jobs []*job) error {
	var topics []string
	for _, j := range jobs {
		topics = append(topics, j.topics...)
	}
	if len(topics) == 0 {
		return nil
	}

	slices.Sort(topics)
	payload := senderID + " " + strings.Join(slices.Compact(topics), " ")
	return tx.Exec("SELECT pg_notify(?, ?)", notifyChannel, payload)
}

// listenToReplicas raises other replicas' signals until ctx ends.
func (db *DB) listenToReplicas(ctx context.Context) {
	for ctx.Err() == nil {
		// Watchers poll while it is cut off, so a failure only delays work.
		_ = db.connectAndListen(ctx)

		select {
		case <-time.After(pollInterval):
		case <-ctx.Done():
		}
	}
}

func (db *DB) connectAndListen(ctx context.Context) error {
	raw, err := db.pool.Conn(ctx)
	if err != nil {
		return err
	}
	defer raw.Close()

	return raw.Raw(func(driverConn any) error {
		return db.listen(ctx, driverConn.(*stdlib.Conn).Conn())
	})
}

func (db *DB) listen(ctx context.Context, c *pgx.Conn) error {
	if _, err := c.Exec(ctx, "LISTEN "+notifyChannel); err != nil {
		return err
	}
	for {
		notification, err := c.WaitForNotification(ctx)
		if err != nil {
			return err
		}
		senderID, topics, _ := strings.Cut(notification.Payload, " ")
		if senderID != db.replicaID {
			db.signals.raise(strings.Fields(topics))
		}
	}
}
