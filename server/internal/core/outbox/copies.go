package outbox

import (
	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// Copies returns the signed requests that a change causes for a connection, and
// queues nothing. A connection with no subscription hears of everything, natively.
func (o *Outbox) Copies(tx *store.Tx, connectionID int64, change *jisrv1.Change, url string) (requests []*jisrv1.SignedRequest, err error) {
	own, err := Find(tx, store.Where("c.shop_id = s.shop_id AND s.connection_id = ? AND NOT s.deleted", connectionID))
	if err == nil && len(own) == 0 {
		all := &Subscription{Subscription: &jisrv1.Subscription{Dialect: jisrv1.Dialect_DIALECT_NATIVE, Topics: []string{"*"}, ConnectionId: connectionID}}
		all.secret, _, err = store.One(tx, store.Column[string], "SELECT coalesce(secret, '') FROM connections WHERE id = ?", connectionID)
		own = append(own, all)
	}
	for _, to := range own {
		for _, message := range o.Messages(to, change) {
			header, body := o.Dialects[to.GetDialect()].Sign(message, url, to.secrets(tx.Now), tx.Now)
			request := &jisrv1.SignedRequest{EventId: message.ID, EventType: message.Type, Body: body, Headers: map[string]string{"Content-Type": "application/json"}}
			for name, values := range header {
				request.Headers[name] = values[0]
			}
			requests = append(requests, request)
		}
	}
	return requests, err
}
