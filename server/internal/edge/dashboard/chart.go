package dashboard

import (
	"slices"

	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

// chartHeight is the height of a chart's SVG view box. A bar is 10 wide.
const chartHeight = 100

type chart struct {
	Bars            []bar
	Good, Bad, Peak int64
	Width           int
	First           *timestamppb.Timestamp
}

// bar has the failures stacked on the successes.
type bar struct {
	Start                          *timestamppb.Timestamp
	Good, Bad                      int64
	X                              int
	GoodY, GoodSize, BadY, BadSize int64
}

// newChart draws the last count bars of span hours each, of "events" or "deliveries".
func newChart(hours []*jisrv1.Activity, what string, count, span int) *chart {
	c := &chart{Width: 10 * count}
	for group := range slices.Chunk(hours[len(hours)-count*span:], span) {
		b := bar{Start: group[0].GetStart(), X: 10*len(c.Bars) + 1}
		for _, hour := range group {
			if what == "events" {
				b.Good, b.Bad = b.Good+hour.GetEvents(), b.Bad+hour.GetRefusedEvents()
			} else {
				b.Good, b.Bad = b.Good+hour.GetDeliveries(), b.Bad+hour.GetFailedAttempts()
			}
		}
		c.Bars, c.Good, c.Bad, c.Peak = append(c.Bars, b), c.Good+b.Good, c.Bad+b.Bad, max(c.Peak, b.Good+b.Bad)
	}
	// Rounding up keeps one failure among thousands in sight.
	size := func(n int64) int64 { return (n*(chartHeight-2) + c.Peak - 1) / max(c.Peak, 1) * min(n, 1) }
	for i := range c.Bars {
		b := &c.Bars[i]
		b.GoodSize, b.BadSize = size(b.Good), size(b.Bad)
		b.GoodY = chartHeight - b.GoodSize
		b.BadY = b.GoodY - b.BadSize
	}
	c.First = c.Bars[0].Start
	return c
}
