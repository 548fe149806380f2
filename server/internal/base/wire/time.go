package wire

import (
	"cmp"
	"regexp"
	"strings"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"
)

// isoTime matches a date with or without its separators, and then perhaps a time,
// and then perhaps an offset. Its groups are the constants below.
var isoTime = regexp.MustCompile(`^` + isoDate + `(?:[Tt ]` + isoClock + ` ?(?:` + isoOffset + `)?)?$`)

const (
	isoDate  = `(\d{4})-?(\d\d)-?(\d\d)`
	isoClock = `(\d\d):?(\d\d)(?::?(\d\d)([.,]\d+)?)?`
	// A space stands for the plus of an offset, as it does in an unescaped query.
	isoOffset = `[Zz]|([-+ ]\d\d)(?::?(\d\d))?`
)

const (
	year = iota + 1
	month
	day
	hour
	minute
	second
	fraction
	offsetHour
	offsetMinute
)

// ParseTime reads an ISO 8601 date or time. No offset means UTC.
func ParseTime(text string) (time.Time, bool) {
	moment, err := time.Parse(time.RFC3339, text)
	if err != nil {
		return parseLooseTime(text)
	}
	return moment, timestamppb.New(moment).IsValid()
}

// parseLooseTime reads ISO 8601's other forms, by spelling them out as RFC 3339.
func parseLooseTime(text string) (time.Time, bool) {
	part := isoTime.FindStringSubmatch(strings.TrimSpace(text))
	if part == nil {
		return time.Time{}, false
	}

	date := part[year] + "-" + part[month] + "-" + part[day]
	clock := cmp.Or(part[hour], "00") + ":" + cmp.Or(part[minute], "00") + ":" + cmp.Or(part[second], "00")
	offset := cmp.Or(part[offsetHour], "+00") + ":" + cmp.Or(part[offsetMinute], "00")
	offset = strings.Replace(offset, " ", "+", 1)

	moment, err := time.Parse(time.RFC3339, date+"T"+clock+part[fraction]+offset)
	if err != nil {
		return time.Time{}, false
	}
	return moment, timestamppb.New(moment).IsValid()
}
