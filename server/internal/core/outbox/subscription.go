package outbox

import (
	"encoding/json"
	"strconv"
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// Subscription is where deliveries go, and what signs them.
type Subscription struct {
	*jisrv1.Subscription
	ShopID int64
	// Settings are the dialect's own, in a form of its choosing.
	Settings string
	deleted  bool
	// headers are sent with each delivery. They are a JSON object, whose keys are also in HeaderNames.
	headers store.Secret
	// lastReset is the last delivery that an unfinished reset has reached, or 0.
	lastReset int64

	// These are read from its connection, and never saved.
	Role           jisrv1.Role
	secret         store.Secret
	oldSecret      store.Secret
	oldSecretUntil time.Time

	// These are read from its shop, and never saved.
	ShopKey  string
	ShopName string
	Currency string
}

// Subscriptions reads subscriptions. Its table is s.
var Subscriptions = store.Listing[*Subscription]{
	Select: `
		SELECT s.id, s.shop_id, s.connection_id, s.dialect, s.url, s.topics, s.settings,
			s.suspended, s.deleted, s.created_at, s.header_names, s.headers, s.expired_deliveries, s.reset_after,
			c.role, c.secret, c.old_secret, c.overlap_until,
			shops.public_key, shops.name, shops.currency
		FROM subscriptions s
		JOIN connections c ON c.id = s.connection_id
		JOIN shops ON shops.id = s.shop_id`,
	Key:   "s.id",
	KeyOf: (*Subscription).GetId,
	Scan:  scanSubscription,
}

func scanSubscription(row store.Row) (*Subscription, error) {
	s := &Subscription{Subscription: &jisrv1.Subscription{}}
	err := row.Scan(
		&s.Id, &s.ShopID, &s.ConnectionId, store.Enum(&s.Dialect), &s.Url, store.JSON(&s.Topics), &s.Settings,
		store.ZeroIfNull(&s.SuspendedReason), &s.deleted, store.Timestamp(&s.CreatedAt),
		store.JSON(&s.HeaderNames), &s.headers, &s.ExpiredDeliveries, store.ZeroIfNull(&s.lastReset),
		store.Enum(&s.Role), &s.secret, &s.oldSecret, store.Time(&s.oldSecretUntil),
		&s.ShopKey, &s.ShopName, &s.Currency,
	)
	if err != nil {
		return nil, err
	}
	s.Suspended = s.GetSuspendedReason() != ""
	return s, nil
}

// OfShop selects a shop's subscriptions that have not ended.
func OfShop(shopID int64) *store.Filter {
	return store.Where("s.shop_id = ? AND NOT s.deleted", shopID)
}

// SubscribersOf is OfShop without the connector's canonical subscription.
func SubscribersOf(shopID int64) *store.Filter {
	return OfShop(shopID).And("s.dialect <> ?", canonical)
}

// Find returns the subscriptions that pass a filter, oldest first.
func Find(tx *store.Tx, filter *store.Filter) ([]*Subscription, error) {
	return store.All(tx, scanSubscription, Subscriptions.Select+filter.SQL()+" ORDER BY s.id", filter.Args...)
}

// FindFirst is Find for up to limit of them.
func FindFirst(tx *store.Tx, filter *store.Filter, limit int) ([]*Subscription, error) {
	query := Subscriptions.Select + filter.SQL() + " ORDER BY s.id LIMIT " + strconv.Itoa(limit)
	return store.All(tx, scanSubscription, query, filter.Args...)
}

// loadSubscription returns nil if DropEnded has deleted it.
func loadSubscription(tx *store.Tx, id int64) (*Subscription, error) {
	s, _, err := store.One(tx, scanSubscription, Subscriptions.Select+" WHERE s.id = ?", id)
	return s, err
}

// Connector returns the subscription that is a shop's outbound_url. Every shop
// has it, so that an order is kept for the connector even before it has a key.
func Connector(tx *store.Tx, shopID int64) (*Subscription, error) {
	s, _, err := store.One(tx, scanSubscription,
		Subscriptions.Select+" WHERE s.shop_id = ? AND s.dialect = ? ORDER BY s.id LIMIT 1", shopID, canonical)
	return s, err
}

// SendsToConnector reports whether a shop's orders have somewhere to go.
func SendsToConnector(tx *store.Tx, shopID int64) (bool, error) {
	return tx.Exists(`
		SELECT 1 FROM subscriptions s
		JOIN connections c ON c.id = s.connection_id
		WHERE s.shop_id = ? AND s.dialect = ? AND s.url IS NOT NULL AND c.secret IS NOT NULL`,
		shopID, canonical)
}

// Add stores a new subscription, whose URL has passed the guard, and reads it back.
func Add(tx *store.Tx, s *Subscription) (*Subscription, error) {
	id, err := tx.Insert(`
		INSERT INTO subscriptions (
			shop_id, connection_id, dialect, url,
			topics, settings, created_at
		) VALUES (?, ?, ?, ?, ?, ?, ?)`,
		s.ShopID, s.GetConnectionId(), s.GetDialect(), store.NullIfZero(s.GetUrl()),
		encodeNames(s.GetTopics()), s.Settings, tx.Now)
	if err != nil {
		return nil, err
	}
	return loadSubscription(tx, id)
}

func encodeNames(names []string) string {
	encoded, _ := json.Marshal(names) // Strings always encode.
	return string(encoded)
}

// usesInbox reports whether the subscriber fetches its messages. The connector never does.
func (s *Subscription) usesInbox() bool {
	return s.Url == nil && s.GetDialect() != canonical
}

// isPaused reports whether what is due must wait.
func (s *Subscription) isPaused() bool {
	return s.GetSuspended() || s.deleted || s.lastReset != 0 || s.secret.IsDropped() || s.headers.IsDropped()
}

// unsendableReason says why nothing can be sent, or is "" if it can.
func (s *Subscription) unsendableReason() string {
	switch {
	case s.secret.IsZero():
		return "the integration is not enabled"
	case s.Url == nil && !s.usesInbox():
		return "no outbound_url is set"
	default:
		return ""
	}
}

func (s *Subscription) checkSendable() error {
	if reason := s.unsendableReason(); reason != "" {
		return fault.New(fault.Conflict, "There is nowhere to send it: %s.", reason)
	}
	return nil
}

// SetTopics stores the topics, and the settings as they now are.
func (s *Subscription) SetTopics(tx *store.Tx, names []string) error {
	s.Topics = names
	return tx.Exec("UPDATE subscriptions SET topics = ?, settings = ? WHERE id = ?",
		encodeNames(names), s.Settings, s.GetId())
}

// SetURL stores a URL that has passed the guard, or removes it for "". What is queued
// goes to the new place at once, with none of the backoff that the old one earned. The headers
// were meant for the old host, so they go to no other.
func (s *Subscription) SetURL(tx *store.Tx, url string) error {
	if url == s.GetUrl() {
		return nil
	}

	if !sameOrigin(s.GetUrl(), url) {
		if err := s.storeHeaders(tx, nil); err != nil {
			return err
		}
	}

	s.Url = nil
	if url != "" {
		s.Url = &url
	}
	if err := tx.Exec("UPDATE subscriptions SET url = ? WHERE id = ?", s.Url, s.GetId()); err != nil {
		return err
	}

	if s.usesInbox() {
		if err := s.requeueFailedHeads(tx); err != nil {
			return err
		}
	}
	return s.reset(tx)
}

// Suspend stops sending. Deliveries are still queued.
func (s *Subscription) Suspend(tx *store.Tx, reason string) error {
	s.Suspended = true
	s.SuspendedReason = reason
	return storeSuspension(tx, s.GetId(), reason)
}

// storeSuspension suspends without writing to a Subscription, which attempts in flight may be reading.
func storeSuspension(tx *store.Tx, subscriptionID int64, reason string) error {
	return tx.Exec("UPDATE subscriptions SET suspended = ? WHERE id = ?", reason, subscriptionID)
}

// Resume starts sending again at once, with all that was queued or holds up a subject queue.
func (s *Subscription) Resume(tx *store.Tx) error {
	s.Suspended = false
	s.SuspendedReason = ""
	if err := tx.Exec("UPDATE subscriptions SET suspended = NULL WHERE id = ?", s.GetId()); err != nil {
		return err
	}

	if err := s.requeueFailedHeads(tx); err != nil {
		return err
	}
	return s.reset(tx)
}

// End ends the subscription. DropEnded clears its deliveries away later, since
// there may be very many.
func (s *Subscription) End(tx *store.Tx) error {
	return tx.Exec("UPDATE subscriptions SET deleted = TRUE WHERE id = ?", s.GetId())
}

// EndAll ends the subscriptions that a connection has made.
func EndAll(tx *store.Tx, connectionID int64) error {
	return tx.Exec("UPDATE subscriptions SET deleted = TRUE WHERE connection_id = ? AND dialect <> ?",
		connectionID, canonical)
}

// FailIfUnsendable makes pending deliveries fail at once if they can no longer be
// sent, and not at their next retry.
func (s *Subscription) FailIfUnsendable(tx *store.Tx) error {
	if s.unsendableReason() == "" {
		return nil
	}
	return s.reset(tx)
}
