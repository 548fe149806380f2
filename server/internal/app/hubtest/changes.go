package hubtest

import (
	"maps"
	"slices"
	"strings"
)

// Feed returns a function that gives the changes since it was last called. query is "" or starts with "&".
func (c *Client) Feed(query string) (next func() *Reply) {
	c.T.Helper()
	cursor := c.Get("/api/changes?cursor=now").Want(`{"changes":[]}`).Text("next_cursor")
	return func() *Reply {
		c.T.Helper()
		page := c.Get("/api/changes?cursor=" + cursor + query).OK()
		cursor = page.Text("next_cursor")
		return page
	}
}

// Topics returns the topics in a page of changes, with spaces between them.
func Topics(page *Reply) string { return strings.Join(page.Each("changes", "topic"), " ") }

// HearEveryCause does all the Causes, and checks what one dialect's receiver gets for each.
// eventsOf picks the dialect's events from a cause, and nameOf reads an event's name from a request.
// It returns the last request of each name, and fails unless those names are allEvents.
func (s *Shop) HearEveryCause(
	hooks *Receiver,
	allEvents []string,
	eventsOf func(Cause) string,
	nameOf func(hook *Reply) string,
) map[string]*Reply {
	s.T.Helper()
	last := map[string]*Reply{}
	for _, cause := range Causes(s) {
		cause.Do()

		want := strings.Fields(eventsOf(cause))
		var got []string
		for range want {
			hook := hooks.Next()
			name := nameOf(hook)
			got = append(got, name)
			last[name] = hook
		}
		// Deliveries about different things may come in any order.
		slices.Sort(got)
		slices.Sort(want)
		Equal(s.T, "what is sent when "+cause.Name, got, want)
	}

	for _, status := range []string{"pending", "waiting", "failed"} {
		s.Owner.Await(s.Admin+"/deliveries?status="+status, `{"deliveries":[]}`)
	}
	Equal(s.T, "further requests", hooks.Unread(), 0)
	Equal(s.T, "the events heard", slices.Sorted(maps.Keys(last)), slices.Sorted(slices.Values(allEvents)))
	return last
}
