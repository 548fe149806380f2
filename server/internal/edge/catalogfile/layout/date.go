package layout

import (
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/fold"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
)

const day = 24 * time.Hour

// Excel keeps a date as the days since its epoch. A number in this range is taken for one.
const (
	minExcelDays = 20_000
	maxExcelDays = 100_000
)

var excelEpoch = time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)

var namedMonthLayouts = []string{
	"Jan 2, 2006",
	"Jan 2, 2006 3:04:05 PM",
	"January 2, 2006",
	"2 Jan 2006",
	"2-Jan-06",
	"2-Jan-2006",
}

// numericDate has three numbers in some order, and then perhaps a time.
var numericDate = regexp.MustCompile(`^(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4})` +
	`(?:[, T]+(\d{1,2}):(\d\d)(?::(\d\d))?\s*(?i:([ap])m)?)?$`)

// The groups of numericDate.
const (
	firstGroup = iota + 1
	middleGroup
	lastGroup
	hourGroup
	minuteGroup
	secondGroup
	meridiemGroup
)

// readDate returns each moment that text could mean: two for 1/2/2026, of which the first
// is in January, and none if it is no date. A time with no offset is UTC.
func readDate(text string) []time.Time {
	text = plainDate(text)
	if days, err := strconv.ParseFloat(text, 64); err == nil && days > minExcelDays && days < maxExcelDays {
		sinceEpoch := time.Duration(days * float64(day))
		return []time.Time{excelEpoch.Add(sinceEpoch).Round(time.Second)}
	}
	if moment, ok := wire.ParseTime(text); ok {
		return []time.Time{moment}
	}
	for _, each := range namedMonthLayouts {
		if moment, err := time.Parse(each, text); err == nil {
			return []time.Time{moment}
		}
	}
	return readNumericDate(text)
}

// plainDate returns a date with ASCII digits and single spaces.
func plainDate(text string) string {
	return strings.Join(strings.Fields(strings.Map(fold.Digit, text)), " ")
}

type calendarDate struct {
	year, month, day int
}

type timeOfDay struct {
	hour, minute, second int
}

func readNumericDate(text string) []time.Time {
	match := numericDate.FindStringSubmatch(text)
	if match == nil {
		return nil
	}
	first := numberOrZero(match[firstGroup])
	middle := numberOrZero(match[middleGroup])
	last := numberOrZero(match[lastGroup])

	dates := []calendarDate{
		{month: first, day: middle, year: last},
		{day: first, month: middle, year: last},
	}
	if len(match[firstGroup]) == 4 {
		dates = []calendarDate{{year: first, month: middle, day: last}}
	}

	clock := timeOfDayIn(match)
	var moments []time.Time
	for _, date := range dates {
		if moment, ok := date.at(clock); ok {
			moments = append(moments, moment)
		}
	}
	return moments
}

func timeOfDayIn(match []string) timeOfDay {
	clock := timeOfDay{
		hour:   numberOrZero(match[hourGroup]),
		minute: numberOrZero(match[minuteGroup]),
		second: numberOrZero(match[secondGroup]),
	}
	switch match[meridiemGroup] {
	case "a", "A":
		clock.hour %= 12
	case "p", "P":
		clock.hour = clock.hour%12 + 12
	}
	return clock
}

// at is not ok for a date that the calendar does not have.
func (d calendarDate) at(clock timeOfDay) (time.Time, bool) {
	year := d.year
	if year < 100 {
		year += 2000
	}
	moment := time.Date(year, time.Month(d.month), d.day, clock.hour, clock.minute, clock.second, 0, time.UTC)
	return moment, int(moment.Month()) == d.month && moment.Day() == d.day
}

// numberOrZero reads a group of digits, which is "" if it did not match.
func numberOrZero(digits string) int {
	number, _ := strconv.Atoi(digits)
	return number
}

// zones has those that have been loaded, by name. Loading one reads a file.
var zones sync.Map

// zoneNamed is given only names that a shop's hours have accepted.
func zoneNamed(name string) *time.Location {
	cached, _ := zones.Load(name)
	if zone, ok := cached.(*time.Location); ok {
		return zone
	}
	zone, err := time.LoadLocation(name)
	if err != nil {
		return time.UTC
	}
	zones.Store(name, zone)
	return zone
}
