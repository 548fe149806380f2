package outbox

import (
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// Copies returns the requests that a change causes for a connection, signed as if for url,
// and queues nothing. A connection with no subscription hears of everything, natively.
func (o *Outbox) Copies(
	tx *store.Tx,
	shopID int64,
	connectionID int64,
	change *jisrv1.Change,
	url string,
) ([]*jisrv1.SignedRequest, error) {
	subscriptions, err := Find(tx, OfShop(shopID).And("s.connection_id = ?", connectionID))
	if err != nil {
		return nil, err
	}
	if len(subscriptions) == 0 {
		everything, err := catchAllSubscription(tx, connectionID)
		if err != nil {
			return nil, err
		}
		subscriptions = append(subscriptions, everything)
	}

	var requests []*jisrv1.SignedRequest
	for _, to := range subscriptions {
		for _, message := range o.Messages(to, change) {
			request, err := o.signedCopy(to, message, url, tx.Now)
			if err != nil {
				return nil, err
			}
			requests = append(requests, request)
		}
	}
	return requests, nil
}

// catchAllSubscription returns a native subscription to every topic, which is not stored.
func catchAllSubscription(tx *store.Tx, connectionID int64) (*Subscription, error) {
	secret, _, err := store.One(tx, store.Column[store.Secret],
		"SELECT secret FROM connections WHERE id = ?", connectionID)
	if err != nil {
		return nil, err
	}
	return &Subscription{
		Subscription: &jisrv1.Subscription{
			Dialect:      jisrv1.Dialect_DIALECT_NATIVE,
			Topics:       []string{"*"},
			ConnectionId: connectionID,
		},
		secret: secret,
	}, nil
}

func (o *Outbox) signedCopy(
	to *Subscription,
	message Message,
	url string,
	now time.Time,
) (*jisrv1.SignedRequest, error) {
	signing, err := o.readSigningSecrets(to, now)
	if err != nil {
		return nil, err
	}

	signed, body := o.Dialects[to.GetDialect()].Sign(message, url, signing, now)
	headers := map[string]string{"Content-Type": "application/json"}
	for name, values := range signed {
		headers[name] = values[0]
	}
	return &jisrv1.SignedRequest{
		EventId:   message.ID,
		EventType: message.Type,
		Body:      body,
		Headers:   headers,
	}, nil
}
