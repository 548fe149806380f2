package keeta

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/hours"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect"
)

var weekdays = []string{"mon", "tue", "wed", "thu", "fri", "sat", "sun"}

// stretch is a period in seconds of the day.
type stretch struct {
	StartTime number `json:"startTime"`
	EndTime   number `json:"endTime"`
}

func stretchOf(from, to string) stretch {
	seconds := func(text string) number {
		span, _ := time.ParseDuration(strings.Replace(text, ":", "h", 1) + "m") // It has been checked.
		return number(span.Seconds())
	}
	return stretch{seconds(from), seconds(to)}
}

func hoursOf(h *jisrv1.Hours) dialect.Object {
	week, special := map[string][]stretch{}, []dialect.Object{}
	for _, day := range weekdays {
		week[day] = []stretch{}
	}
	for _, period := range h.GetWeekly() {
		day := weekdays[period.GetDay()-1]
		week[day] = append(week[day], stretchOf(period.GetFrom(), period.GetTo()))
	}
	for _, days := range h.GetSpecial() {
		periods := []stretch{}
		for _, period := range days.GetPeriods() {
			periods = append(periods, stretchOf(period.GetFrom(), period.GetTo()))
		}
		special = append(special, dialect.Object{"startDate": days.GetFirstDate(), "endDate": days.GetLastDate(), "businessHour": periods})
	}
	return dialect.Object{"businessHourOfTheWeek": week, "specialBusinessHour": special}
}

// periods returns the stretches that are not empty, as a closed day's is.
func periods(stretches []stretch) (all []*jisrv1.Period) {
	clock := func(seconds number) string {
		if seconds > 86400 {
			seconds -= 86400
		}
		return fmt.Sprintf("%02d:%02d", seconds/3600, seconds%3600/60)
	}
	for _, s := range stretches {
		if s.StartTime != s.EndTime {
			all = append(all, &jisrv1.Period{From: clock(s.StartTime), To: clock(s.EndTime)})
		}
	}
	return all
}

func (p *push) setHours(req *jisrv1.UpdateHoursRequest, warnings ...fault.Warning) error {
	p.Apply = func(tx *change.Tx, _ string) (change.Outcome, error) {
		_, stale, err := hours.Apply(tx, req, p.at)
		if stale {
			return change.Outcome{Skipped: "The message is stale: something newer has set it."}, err
		}
		return change.Outcome{Warnings: warnings}, err
	}
	return cmp.Or(valid.Check(req), hours.Check(req))
}

func (p *push) hoursChanged() error {
	var m struct {
		Week    map[string][]stretch `json:"businessHourOfTheWeek"`
		Special json.RawMessage      `json:"specialBusinessHour"`
	}
	if err := p.decode(&m); err != nil || m.Week == nil {
		return cmp.Or(err, fault.Field("businessHourOfTheWeek", "is required."))
	}
	req := &jisrv1.UpdateHoursRequest{ClearWeekly: true}
	for i, day := range weekdays {
		for _, period := range periods(m.Week[day]) {
			req.Weekly = append(req.Weekly, &jisrv1.WeeklyPeriod{Day: jisrv1.Weekday(i + 1), From: period.GetFrom(), To: period.GetTo()})
		}
	}
	// The shape of special hours is not published, so one that differs does not lose the week.
	var special []struct {
		First   string    `json:"startDate"`
		Last    string    `json:"endDate"`
		Periods []stretch `json:"businessHour"`
	}
	understood, dates := len(m.Special) == 0 || json.Unmarshal(m.Special, &special) == nil, &jisrv1.UpdateHoursRequest{}
	for _, days := range special {
		dates.Special = append(dates.Special, &jisrv1.SpecialDays{FirstDate: days.First, LastDate: days.Last, Periods: periods(days.Periods)})
	}
	if !understood || hours.Check(dates) != nil {
		return p.setHours(req, fault.Warn("special_hours", "The special hours were not understood, and were left as they were."))
	}
	req.Special, req.ClearSpecial = dates.GetSpecial(), true
	return p.setHours(req)
}

func (p *push) openChanged() error {
	var m struct {
		To number `json:"toStatus"`
	}
	if err := p.decode(&m); err != nil || m.To != 3 && m.To != 4 {
		return cmp.Or(err, fault.Field("toStatus", "must be 3 (open) or 4 (suspended), not %d.", m.To))
	}
	return p.setHours(&jisrv1.UpdateHoursRequest{Open: new(m.To == 3)})
}
