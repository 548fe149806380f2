package catalogfile

import (
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/fold"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
)

var (
	numericDate = regexp.MustCompile(`^(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4})(?:[, T]+(\d{1,2}):(\d\d)(?::(\d\d))?\s*(?i:([ap])m)?)?$`)
	excelEpoch  = time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
)

// readDate returns each moment that text could mean: two for 1/2/2026, and none
// if it is no date. A time with no offset is UTC.
func readDate(text string) []time.Time {
	text = strings.Join(strings.Fields(strings.Map(fold.Digit, text)), " ")
	if days, err := strconv.ParseFloat(text, 64); err == nil && days > 20_000 && days < 100_000 {
		return []time.Time{excelEpoch.Add(time.Duration(days * float64(24*time.Hour))).Round(time.Second)}
	}
	if moment, ok := wire.ParseTime(text); ok {
		return []time.Time{moment}
	}
	for _, layout := range []string{"Jan 2, 2006", "Jan 2, 2006 3:04:05 PM", "January 2, 2006", "2 Jan 2006", "2-Jan-06", "2-Jan-2006"} {
		if moment, err := time.Parse(layout, text); err == nil {
			return []time.Time{moment}
		}
	}
	match := numericDate.FindStringSubmatch(text)
	if match == nil {
		return nil
	}
	var n [7]int
	for i := 1; i < len(n); i++ {
		n[i], _ = strconv.Atoi(match[i])
	}
	if match[7] != "" {
		if n[4] %= 12; strings.EqualFold(match[7], "p") {
			n[4] += 12
		}
	}
	orders := [][3]int{{n[3], n[1], n[2]}, {n[3], n[2], n[1]}}
	if len(match[1]) == 4 {
		orders = [][3]int{{n[1], n[2], n[3]}}
	}
	var moments []time.Time
	for _, order := range orders {
		if order[0] < 100 {
			order[0] += 2000
		}
		if moment := time.Date(order[0], time.Month(order[1]), order[2], n[4], n[5], n[6], 0, time.UTC); int(moment.Month()) == order[1] && moment.Day() == order[2] {
			moments = append(moments, moment)
		}
	}
	return moments
}

// saleRuns reports whether now is inside the draft's sale dates. A date that can
// be read two ways fails the row only if the two disagree about that.
func (d *draft) saleRuns(now time.Time) bool {
	runs := true
	for end, text := range d.saleDates {
		if text == "" {
			continue
		}
		verdicts := map[bool]bool{}
		for _, moment := range readDate(text) {
			if end == 1 && moment.Equal(moment.Truncate(24*time.Hour)) {
				// A sale lasts through its last day.
				moment = moment.AddDate(0, 0, 1)
			}
			verdicts[now.Before(moment) == (end == 1)] = true
		}
		if len(verdicts) != 1 {
			d.fail(fault.New(fault.Invalid, "The sale date %s is no date, or its day and month could be either way round. Write it as 2026-12-31.", fault.Quote(text)))
			d.keepTyped(discount)
		}
		runs = runs && verdicts[true]
	}
	return runs
}
