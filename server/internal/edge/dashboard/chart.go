package dashboard

import (
	"slices"

	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

// Sizes are in the units of a chart's SVG view box, whose origin is at the top left.
const (
	chartHeight = 100
	// peakHeight leaves space for both parts of the tallest bar to be rounded up.
	peakHeight = chartHeight - 2
	barWidth   = 10
	barMargin  = 1
)

type chart struct {
	Bars []bar
	// Good and Bad are the totals of all bars, and Peak is the sum in the tallest.
	Good  int64
	Bad   int64
	Peak  int64
	Width int
	// First is when the first bar starts.
	First *timestamppb.Timestamp
}

// bar has the failures stacked on the successes.
type bar struct {
	Start *timestamppb.Timestamp
	Good  int64
	Bad   int64

	X        int
	GoodY    int64
	GoodSize int64
	BadY     int64
	BadSize  int64
}

// newChart draws the latest hours of "events" or of "deliveries".
func newChart(hours []*jisrv1.Activity, what string, barCount, hoursPerBar int) *chart {
	c := &chart{Width: barWidth * barCount}
	latest := hours[len(hours)-barCount*hoursPerBar:]
	for group := range slices.Chunk(latest, hoursPerBar) {
		b := sumHours(group, what)
		c.Bars = append(c.Bars, b)
		c.Good += b.Good
		c.Bad += b.Bad
		c.Peak = max(c.Peak, b.Good+b.Bad)
	}
	c.First = c.Bars[0].Start

	for i := range c.Bars {
		c.Bars[i].place(i, c.Peak)
	}
	return c
}

func sumHours(hours []*jisrv1.Activity, what string) bar {
	b := bar{Start: hours[0].GetStart()}
	for _, hour := range hours {
		if what == "events" {
			b.Good += hour.GetEvents()
			b.Bad += hour.GetRefusedEvents()
		} else {
			b.Good += hour.GetDeliveries()
			b.Bad += hour.GetFailedAttempts()
		}
	}
	return b
}

// place sets where the bar is drawn, and how tall.
func (b *bar) place(index int, peak int64) {
	b.X = barWidth*index + barMargin
	b.GoodSize = scaledHeight(b.Good, peak)
	b.BadSize = scaledHeight(b.Bad, peak)
	b.GoodY = chartHeight - b.GoodSize
	b.BadY = b.GoodY - b.BadSize
}

// scaledHeight rounds up, which keeps one failure among thousands in sight.
func scaledHeight(count, peak int64) int64 {
	if count == 0 {
		return 0
	}
	return (count*peakHeight + peak - 1) / peak
}
