package keeta

import (
	"fmt"
	"strings"
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

const secondsPerDay = 24 * 60 * 60

// weekdays are in the order of jisrv1.Weekday, which counts from 1.
var weekdays = []string{"mon", "tue", "wed", "thu", "fri", "sat", "sun"}

// businessHour is a period in seconds of the day.
type businessHour struct {
	StartTime number `json:"startTime"`
	EndTime   number `json:"endTime"`
}

func businessHourOf(from, to string) businessHour {
	return businessHour{StartTime: secondsOf(from), EndTime: secondsOf(to)}
}

// periodsOf leaves out the empty periods, such as a closed day has.
func periodsOf(given []businessHour) []*jisrv1.Period {
	var periods []*jisrv1.Period
	for _, each := range given {
		if each.StartTime != each.EndTime {
			periods = append(periods, &jisrv1.Period{From: clockOf(each.StartTime), To: clockOf(each.EndTime)})
		}
	}
	return periods
}

// secondsOf reads a time such as "09:30", by way of the duration "09h30m".
func secondsOf(clock string) number {
	duration, _ := time.ParseDuration(strings.Replace(clock, ":", "h", 1) + "m") // It has been checked.
	return number(duration.Seconds())
}

// clockOf writes a time such as "09:30". One after 24:00 is on the next day.
func clockOf(seconds number) string {
	if seconds > secondsPerDay {
		seconds -= secondsPerDay
	}
	return fmt.Sprintf("%02d:%02d", seconds/3600, seconds%3600/60)
}
