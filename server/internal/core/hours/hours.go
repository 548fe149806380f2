// Package hours keeps when a shop sells, and whether it has paused.
package hours

import (
	"cmp"
	"context"
	"time"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/core/timeline"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

// Service reads and sets hours.
type Service struct {
	DB      *store.DB
	Changes *change.Log
}

// Get returns the shop's hours.
func (s *Service) Get(
	ctx context.Context,
	caller *shop.Caller,
	_ *jisrv1.GetHoursRequest,
) (*jisrv1.GetHoursResponse, error) {
	return store.Query(ctx, s.DB, func(tx *store.Tx) (*jisrv1.GetHoursResponse, error) {
		r, err := load(tx, caller.Shop.ID)
		if err != nil {
			return nil, err
		}
		return &jisrv1.GetHoursResponse{Hours: r.hours}, nil
	})
}

// Update changes what the request gives.
func (s *Service) Update(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.UpdateHoursRequest,
) (*jisrv1.UpdateHoursResponse, error) {
	if err := Check(req); err != nil {
		return nil, err
	}

	res := &jisrv1.UpdateHoursResponse{}
	err := s.Changes.Write(ctx, caller, func(tx *change.Tx) error {
		var err error
		res.Hours, _, err = Apply(tx, req, time.Time{})
		return err
	})
	if err != nil {
		return nil, err
	}
	return res, nil
}

// Apply writes an update that has passed Check. The schedule and the open state are
// each left alone if something newer has set them. at is zero for a caller that is never
// late. stale says that neither was set.
func Apply(tx *change.Tx, req *jisrv1.UpdateHoursRequest, at time.Time) (hours *jisrv1.Hours, stale bool, err error) {
	r, err := load(tx.Tx, tx.Shop.ID)
	if err != nil {
		return nil, false, err
	}
	place := timeline.Place{Arrived: tx.Now, Dated: at}

	setsSchedule := givesSchedule(req) && !r.scheduleGuard.IsLate(place)
	if setsSchedule {
		r.scheduleGuard = after(r.scheduleGuard, place)
		r.replace(tx, topic.HoursChanged, withSchedule(r.hours, req))
	}

	setsOpen := req.Open != nil && !r.openGuard.IsLate(place)
	if setsOpen {
		r.openGuard = after(r.openGuard, place)
		r.replace(tx, topic.OpenChanged, withOpen(r.hours, req.GetOpen()))
	}

	if err := r.write(tx); err != nil {
		return nil, false, err
	}
	return r.hours, !setsSchedule && !setsOpen, nil
}

// after counts a write with no date as dated now, so that no older message undoes it.
func after(guard timeline.Guard, place timeline.Place) timeline.Guard {
	if !place.IsDated() {
		return timeline.Guard{At: place.Arrived}
	}
	return guard.After(place)
}

func givesSchedule(req *jisrv1.UpdateHoursRequest) bool {
	return givesWeekly(req) || givesSpecial(req) || req.Timezone != nil
}

func givesWeekly(req *jisrv1.UpdateHoursRequest) bool {
	return len(req.GetWeekly()) > 0 || req.GetClearWeekly()
}

func givesSpecial(req *jisrv1.UpdateHoursRequest) bool {
	return len(req.GetSpecial()) > 0 || req.GetClearSpecial()
}

// withSchedule returns a copy with the parts of the schedule that the request gives.
func withSchedule(old *jisrv1.Hours, req *jisrv1.UpdateHoursRequest) *jisrv1.Hours {
	hours := proto.CloneOf(old)
	hours.Timezone = cmp.Or(req.GetTimezone(), old.GetTimezone())
	if givesWeekly(req) {
		hours.Weekly = req.GetWeekly()
	}
	if givesSpecial(req) {
		hours.Special = req.GetSpecial()
	}
	return hours
}

// withOpen returns a copy that is open, or paused.
func withOpen(old *jisrv1.Hours, open bool) *jisrv1.Hours {
	hours := proto.CloneOf(old)
	hours.Open = open
	return hours
}
