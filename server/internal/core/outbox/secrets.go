package outbox

import (
	"context"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// hasDroppedSecret selects a subscription s, of a connection c, whose deliveries wait for a secret to be made again.
const hasDroppedSecret = "coalesce(" + store.DroppedSecret + " IN (c.secret, s.headers), FALSE)"

var (
	errSecretDropped = fault.New(fault.Conflict,
		"The signing secret was dropped with a lost encryption key. Make a new one with 'rotate_secret'.")
	errHeadersDropped = fault.New(fault.Conflict,
		"The headers' values were dropped with a lost encryption key. Set them again, or clear them.")
)

// recipient is a subscription whose secrets have been decrypted, to send to it.
type recipient struct {
	*Subscription
	// signingSecrets has the newest first.
	signingSecrets []string
	headerValues   map[string]string
}

func (o *Outbox) readSecrets(s *Subscription, now time.Time) (*recipient, error) {
	signingSecrets, err := o.readSigningSecrets(s, now)
	if err != nil {
		return nil, err
	}
	headerValues, err := o.readHeaders(s)
	if err != nil {
		return nil, err
	}
	return &recipient{Subscription: s, signingSecrets: signingSecrets, headerValues: headerValues}, nil
}

// readSigningSecrets returns those to sign with, the newest first.
func (o *Outbox) readSigningSecrets(s *Subscription, now time.Time) ([]string, error) {
	if s.secret.IsDropped() {
		return nil, errSecretDropped
	}
	secret, err := o.DB.Decrypt(s.secret)
	if err != nil {
		return nil, err
	}
	if !now.Before(s.oldSecretUntil) {
		return []string{secret}, nil
	}

	oldSecret, err := o.DB.Decrypt(s.oldSecret)
	if err != nil {
		// It was dropped or damaged, which may be why there is a new one.
		return []string{secret}, nil
	}
	return []string{secret, oldSecret}, nil
}

// warnOfDroppedSecrets names the subscriptions that would otherwise wait in silence.
func (o *Outbox) warnOfDroppedSecrets(ctx context.Context) {
	waiting, err := store.Query(ctx, o.DB, func(tx *store.Tx) ([]*Subscription, error) {
		return Find(tx, store.Where("NOT s.deleted AND s.url IS NOT NULL AND "+hasDroppedSecret))
	})
	if err != nil {
		o.logFailure(ctx, "look for dropped secrets", err)
		return
	}
	for _, s := range waiting {
		o.Log.Warn("deliveries wait until a dropped secret is made again",
			"shop", s.ShopKey,
			"connection", s.GetConnectionId(),
			"subscription", s.GetId(),
			"needs_signing_secret", s.secret.IsDropped(),
			"needs_headers", s.headers.IsDropped())
	}
}
