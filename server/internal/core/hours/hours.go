// Package hours keeps when a shop sells, and whether it has paused.
package hours

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"time"
	_ "time/tzdata" // So that a time zone is known on a machine with no zone files.

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

// Service reads and sets hours.
type Service struct {
	DB      *store.DB
	Changes *change.Log
}

type record struct {
	*jisrv1.Hours
	hoursAt, openAt time.Time
}

func load(tx *store.Tx, shopID int64) (*record, error) {
	r, found, err := store.One(tx, func(row store.Row) (*record, error) {
		r := &record{Hours: &jisrv1.Hours{}}
		return r, row.Scan(store.Time(&r.hoursAt), store.Time(&r.openAt), store.Proto(r.Hours))
	}, "SELECT hours_at, open_at, state FROM hours WHERE shop_id = ?", shopID)
	if !found {
		r = &record{Hours: &jisrv1.Hours{Open: true, Timezone: "UTC"}}
	}
	return r, err
}

// Get returns the shop's hours.
func (s *Service) Get(ctx context.Context, caller *shop.Caller, _ *jisrv1.GetHoursRequest) (*jisrv1.GetHoursResponse, error) {
	return store.Query(ctx, s.DB, func(tx *store.Tx) (*jisrv1.GetHoursResponse, error) {
		r, err := load(tx, caller.Shop.ID)
		return &jisrv1.GetHoursResponse{Hours: r.Hours}, err
	})
}

// Update changes what the request gives.
func (s *Service) Update(ctx context.Context, caller *shop.Caller, req *jisrv1.UpdateHoursRequest) (*jisrv1.UpdateHoursResponse, error) {
	if err := Check(req); err != nil {
		return nil, err
	}
	res := &jisrv1.UpdateHoursResponse{}
	return res, s.Changes.Write(ctx, caller, func(tx *change.Tx) (err error) {
		res.Hours, _, err = Apply(tx, req, tx.Now)
		return err
	})
}

// Apply writes an update that has passed Check. The hours and the open state are
// each left alone if something newer has set them.
func Apply(tx *change.Tx, req *jisrv1.UpdateHoursRequest, at time.Time) (hours *jisrv1.Hours, stale bool, err error) {
	r, err := load(tx.Tx, tx.Shop.ID)
	if err != nil {
		return nil, false, err
	}
	at, stale = tx.NotAfterNow(at), true
	step := func(name string, mark *time.Time, set func(*jisrv1.Hours)) {
		if at.Before(*mark) {
			return
		}
		previous := r.Hours
		r.Hours, *mark, stale = proto.CloneOf(previous), at, false
		if set(r.Hours); !proto.Equal(previous, r.Hours) {
			tx.Record(name, "shop", stateOf(previous), stateOf(r.Hours))
		}
	}
	setsWeek, setsSpecial := len(req.GetWeekly()) > 0 || req.GetClearWeekly(), len(req.GetSpecial()) > 0 || req.GetClearSpecial()
	if setsWeek || setsSpecial || req.Timezone != nil {
		step(topic.HoursChanged, &r.hoursAt, func(h *jisrv1.Hours) {
			if h.Timezone = cmp.Or(req.GetTimezone(), h.GetTimezone()); setsWeek {
				h.Weekly = req.GetWeekly()
			}
			if setsSpecial {
				h.Special = req.GetSpecial()
			}
		})
	}
	if req.Open != nil {
		step(topic.OpenChanged, &r.openAt, func(h *jisrv1.Hours) { h.Open = req.GetOpen() })
	}
	state, err := proto.Marshal(r.Hours)
	if err != nil {
		return nil, false, err
	}
	return r.Hours, stale, tx.Exec(`
		INSERT INTO hours (shop_id, hours_at, open_at, state) VALUES (?, ?, ?, ?)
		ON CONFLICT (shop_id) DO UPDATE SET hours_at = excluded.hours_at, open_at = excluded.open_at, state = excluded.state`,
		tx.Shop.ID, r.hoursAt, r.openAt, state)
}

func stateOf(h *jisrv1.Hours) *jisrv1.State {
	return &jisrv1.State{Resource: &jisrv1.State_Hours{Hours: h}}
}

var timeOfDay = regexp.MustCompile(`^(([01]\d|2[0-3]):[0-5]\d|24:00)$`)

// Check refuses an update that is malformed, and puts its periods in order.
func Check(req *jisrv1.UpdateHoursRequest) error {
	if zone := req.GetTimezone(); req.Timezone != nil {
		if _, err := time.LoadLocation(zone); err != nil || zone == "" || zone == "Local" {
			return fault.Field("timezone", "must be an IANA name such as Asia/Amman, not %s.", fault.Quote(zone))
		}
	}
	for i, period := range req.GetWeekly() {
		field := fmt.Sprintf("weekly[%d]", i)
		if period.GetDay() == 0 {
			return fault.Field(field+".day", "is required.")
		}
		if err := checkPeriod(field, period.GetFrom(), period.GetTo()); err != nil {
			return err
		}
	}
	slices.SortFunc(req.GetWeekly(), func(a, b *jisrv1.WeeklyPeriod) int {
		return cmp.Or(cmp.Compare(a.GetDay(), b.GetDay()), cmp.Compare(a.GetFrom(), b.GetFrom()), cmp.Compare(a.GetTo(), b.GetTo()))
	})
	req.Weekly = slices.CompactFunc(req.GetWeekly(), func(a, b *jisrv1.WeeklyPeriod) bool { return proto.Equal(a, b) })
	for i, days := range req.GetSpecial() {
		days.LastDate = cmp.Or(days.GetLastDate(), days.GetFirstDate())
		_, firstErr := time.Parse(time.DateOnly, days.GetFirstDate())
		if _, err := time.Parse(time.DateOnly, days.GetLastDate()); cmp.Or(firstErr, err) != nil || days.GetLastDate() < days.GetFirstDate() {
			return fault.Field(fmt.Sprintf("special[%d]", i), "must have a 'first_date' such as 2026-12-31, and no 'last_date' before it.")
		}
		for j, period := range days.GetPeriods() {
			if err := checkPeriod(fmt.Sprintf("special[%d].periods[%d]", i, j), period.GetFrom(), period.GetTo()); err != nil {
				return err
			}
		}
	}
	return nil
}

func checkPeriod(field, from, to string) error {
	if !timeOfDay.MatchString(from) || !timeOfDay.MatchString(to) || from == "24:00" {
		return fault.Field(field, "must have 'from' and 'to' as HH:MM, not %s and %s.", fault.Quote(from), fault.Quote(to))
	}
	return nil
}
