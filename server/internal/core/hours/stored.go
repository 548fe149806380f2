package hours

import (
	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/timeline"
)

// storedHours is a shop's row.
type storedHours struct {
	hours *jisrv1.Hours
	// scheduleGuard is for the time zone, the week and the special days.
	scheduleGuard timeline.Guard
	openGuard     timeline.Guard
}

func scanStoredHours(row store.Row) (*storedHours, error) {
	r := &storedHours{hours: &jisrv1.Hours{}}
	err := row.Scan(
		store.Time(&r.scheduleGuard.At), &r.scheduleGuard.Lead,
		store.Time(&r.openGuard.At), &r.openGuard.Lead,
		store.Proto(r.hours),
	)
	if err != nil {
		return nil, err
	}
	return r, nil
}

// load returns the shop's row. A shop that has none is open, in UTC.
func load(tx *store.Tx, shopID int64) (*storedHours, error) {
	r, found, err := store.One(tx, scanStoredHours,
		"SELECT hours_at, hours_lead, open_at, open_lead, state FROM hours WHERE shop_id = ?", shopID)
	if err != nil {
		return nil, err
	}
	if !found {
		return &storedHours{hours: &jisrv1.Hours{Open: true, Timezone: "UTC"}}, nil
	}
	return r, nil
}

// Timezone returns the IANA name of a shop's time zone.
func Timezone(tx *store.Tx, shopID int64) (string, error) {
	r, err := load(tx, shopID)
	if err != nil {
		return "", err
	}
	return r.hours.GetTimezone(), nil
}

// replace takes new hours, and records the change under a topic if they differ.
func (r *storedHours) replace(tx *change.Tx, topicName string, hours *jisrv1.Hours) {
	if !proto.Equal(r.hours, hours) {
		tx.Record(topicName, "shop", stateOf(r.hours), stateOf(hours))
	}
	r.hours = hours
}

func (r *storedHours) write(tx *change.Tx) error {
	state, err := proto.Marshal(r.hours)
	if err != nil {
		return err
	}
	return tx.Exec(`
		INSERT INTO hours (shop_id, hours_at, hours_lead, open_at, open_lead, state) VALUES (?, ?, ?, ?, ?, ?)
		ON CONFLICT (shop_id) DO UPDATE
		SET hours_at = excluded.hours_at, hours_lead = excluded.hours_lead,
			open_at = excluded.open_at, open_lead = excluded.open_lead, state = excluded.state`,
		tx.Shop.ID, r.scheduleGuard.At, r.scheduleGuard.Lead, r.openGuard.At, r.openGuard.Lead, state)
}

func stateOf(hours *jisrv1.Hours) *jisrv1.State {
	return &jisrv1.State{Resource: &jisrv1.State_Hours{Hours: hours}}
}
