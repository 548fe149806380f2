package hours

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"time"
	_ "time/tzdata" // So that a time zone is known on a machine with no zone files.

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

var timeOfDay = regexp.MustCompile(`^(([01]\d|2[0-3]):[0-5]\d|24:00)$`)

// Check refuses an update that is malformed, and puts its periods in order.
func Check(req *jisrv1.UpdateHoursRequest) error {
	if req.Timezone != nil && !isZoneName(req.GetTimezone()) {
		return fault.Field("timezone",
			"must be an IANA name such as Asia/Amman, not %s.", fault.Quote(req.GetTimezone()))
	}

	if err := checkWeekly(req.GetWeekly()); err != nil {
		return err
	}
	req.Weekly = sortedAndDistinct(req.GetWeekly())

	return checkSpecial(req)
}

func isZoneName(name string) bool {
	// LoadLocation takes these two, though they name no zone.
	if name == "" || name == "Local" {
		return false
	}
	_, err := time.LoadLocation(name)
	return err == nil
}

func checkWeekly(periods []*jisrv1.WeeklyPeriod) error {
	for i, period := range periods {
		field := fmt.Sprintf("weekly[%d]", i)
		if period.GetDay() == 0 {
			return fault.Field(field+".day", "is required.")
		}
		if err := checkPeriod(field, period.GetFrom(), period.GetTo()); err != nil {
			return err
		}
	}
	return nil
}

// sortedAndDistinct works in place.
func sortedAndDistinct(periods []*jisrv1.WeeklyPeriod) []*jisrv1.WeeklyPeriod {
	slices.SortFunc(periods, func(a, b *jisrv1.WeeklyPeriod) int {
		return cmp.Or(
			cmp.Compare(a.GetDay(), b.GetDay()),
			cmp.Compare(a.GetFrom(), b.GetFrom()),
			cmp.Compare(a.GetTo(), b.GetTo()),
		)
	})
	return slices.CompactFunc(periods, func(a, b *jisrv1.WeeklyPeriod) bool {
		return proto.Equal(a, b)
	})
}

// checkSpecial also gives a single day its last date.
func checkSpecial(req *jisrv1.UpdateHoursRequest) error {
	for i, days := range req.GetSpecial() {
		field := fmt.Sprintf("special[%d]", i)

		days.LastDate = cmp.Or(days.GetLastDate(), days.GetFirstDate())
		if !isDateRange(days.GetFirstDate(), days.GetLastDate()) {
			return fault.Field(field, "must have a 'first_date' such as 2026-12-31, and no 'last_date' before it.")
		}

		for j, period := range days.GetPeriods() {
			periodField := fmt.Sprintf("%s.periods[%d]", field, j)
			if err := checkPeriod(periodField, period.GetFrom(), period.GetTo()); err != nil {
				return err
			}
		}
	}
	return nil
}

func isDateRange(first, last string) bool {
	return isDate(first) && isDate(last) && first <= last
}

func isDate(text string) bool {
	_, err := time.Parse(time.DateOnly, text)
	return err == nil
}

func checkPeriod(field, from, to string) error {
	if !timeOfDay.MatchString(from) || !timeOfDay.MatchString(to) || from == "24:00" {
		return fault.Field(field,
			"must have 'from' and 'to' as HH:MM, not %s and %s.", fault.Quote(from), fault.Quote(to))
	}
	return nil
}
