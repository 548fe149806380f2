package keeta

import (
	"encoding/json"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/hours"
	"github.com/jisr-hub/jisr/server/internal/core/inbox"
)

func translateHours(p push) inbox.Message {
	var m struct {
		Week    map[string][]businessHour `json:"businessHourOfTheWeek"`
		Special json.RawMessage           `json:"specialBusinessHour"`
	}
	if err := p.decode(&m); err != nil {
		return p.refuse(err)
	}
	if m.Week == nil {
		return p.refuse(fault.Field("businessHourOfTheWeek", "is required."))
	}
	req := &jisrv1.UpdateHoursRequest{Weekly: weeklyPeriodsOf(m.Week), ClearWeekly: true}

	// The shape of special hours is not published, so one that differs does not lose the week.
	special, err := readSpecialDays(m.Special)
	if err != nil {
		warning := fault.Warn("special_hours", "The special hours were not understood, and were left as they were.")
		return p.updateHours(req, warning)
	}
	req.Special = special
	req.ClearSpecial = true
	return p.updateHours(req)
}

func weeklyPeriodsOf(week map[string][]businessHour) []*jisrv1.WeeklyPeriod {
	var weekly []*jisrv1.WeeklyPeriod
	for i, day := range weekdays {
		for _, period := range periodsOf(week[day]) {
			weekly = append(weekly, &jisrv1.WeeklyPeriod{
				Day:  jisrv1.Weekday(i + 1),
				From: period.GetFrom(),
				To:   period.GetTo(),
			})
		}
	}
	return weekly
}

func readSpecialDays(raw json.RawMessage) ([]*jisrv1.SpecialDays, error) {
	if len(raw) == 0 {
		return nil, nil
	}
	var given []struct {
		First   string         `json:"startDate"`
		Last    string         `json:"endDate"`
		Periods []businessHour `json:"businessHour"`
	}
	if err := json.Unmarshal(raw, &given); err != nil {
		return nil, err
	}

	var special []*jisrv1.SpecialDays
	for _, days := range given {
		special = append(special, &jisrv1.SpecialDays{
			FirstDate: days.First,
			LastDate:  days.Last,
			Periods:   periodsOf(days.Periods),
		})
	}
	if err := hours.Check(&jisrv1.UpdateHoursRequest{Special: special}); err != nil {
		return nil, err
	}
	return special, nil
}

func translateOpen(p push) inbox.Message {
	var m struct {
		To number `json:"toStatus"`
	}
	if err := p.decode(&m); err != nil {
		return p.refuse(err)
	}
	if m.To != shopOpen && m.To != shopSuspended {
		return p.refuse(fault.Field("toStatus", "must be 3 (open) or 4 (suspended), not %d.", m.To))
	}
	return p.updateHours(&jisrv1.UpdateHoursRequest{Open: new(m.To == shopOpen)})
}

// updateHours returns a message that sets the hours, unless they are not valid.
func (p push) updateHours(req *jisrv1.UpdateHoursRequest, warnings ...fault.Warning) inbox.Message {
	if err := valid.Check(req); err != nil {
		return p.refuse(err)
	}
	if err := hours.Check(req); err != nil {
		return p.refuse(err)
	}

	return p.accept(func(tx *change.Tx, _ string) (change.Outcome, error) {
		_, stale, err := hours.Apply(tx, req, p.at)
		if err != nil {
			return change.Outcome{}, err
		}
		if stale {
			return change.Outcome{Skipped: "The message is stale: something newer has set it."}, nil
		}
		return change.Outcome{Warnings: warnings}, nil
	})
}

// translateImagesBound only warns of each image that Keeta could not bind.
func translateImagesBound(p push) inbox.Message {
	var m struct {
		ErrorList []struct {
			OpenItemCode text `json:"openItemCode"`
			Name         text `json:"name"`
		} `json:"errorList"`
	}
	if err := p.decode(&m); err != nil {
		return p.refuse(err)
	}

	var warnings []fault.Warning
	for _, failed := range m.ErrorList {
		code := fault.Quote(string(failed.OpenItemCode))
		name := fault.Quote(string(failed.Name))
		warning := fault.Warn("image_not_bound", "Keeta could not bind the image of %s (%s).", code, name)
		warnings = append(warnings, warning)
	}
	return p.report(change.Outcome{Warnings: warnings})
}
