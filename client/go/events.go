package jisr

import (
	"context"

	"github.com/google/uuid"
	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

const (
	maxChunkEvents = 500
	maxChunkBytes  = 4 << 20
)

// SendEvents sends any number of events, in order. It gives an id to each that
// has none, in place, so that sending the same values again is a retry.
func (c *Client) SendEvents(ctx context.Context, events ...*jisrv1.Event) (*jisrv1.SendEventsResponse, error) {
	for _, event := range events {
		if event.GetEventId() == "" {
			event.EventId = uuid.NewString()
		}
	}

	all := &jisrv1.SendEventsResponse{Summary: &jisrv1.EventSummary{}}
	for len(events) > 0 {
		count := chunkLength(events)
		res, err := c.Events.SendEvents(ctx, &jisrv1.SendEventsRequest{Events: events[:count]})
		if err != nil {
			return nil, err
		}
		all.Results = append(all.Results, res.GetResults()...)
		addSummary(all.GetSummary(), res.GetSummary())
		events = events[count:]
	}
	return all, nil
}

// chunkLength returns how many of the events go in the next request. The first always does.
func chunkLength(events []*jisrv1.Event) int {
	size := 0
	for i, event := range events {
		size += proto.Size(event)
		if i == maxChunkEvents || (i > 0 && size > maxChunkBytes) {
			return i
		}
	}
	return len(events)
}

func addSummary(total, part *jisrv1.EventSummary) {
	total.Received += part.GetReceived()
	total.Applied += part.GetApplied()
	total.Skipped += part.GetSkipped()
	total.Duplicate += part.GetDuplicate()
	total.Error += part.GetError()
}
