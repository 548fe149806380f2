package subscription

import (
	"context"
	"fmt"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

func loadNative(tx *store.Tx, caller *shop.Caller, id int64) (*outbox.Subscription, error) {
	to, err := load(tx, caller, id)
	if err == nil && to.GetDialect() != native {
		return nil, fault.New(fault.Conflict, "Subscription %d is in the %s dialect, and only a native one has an inbox here.", id, enum.Name(to.GetDialect()))
	}
	return to, err
}

func changeIn(message *outbox.Unread) (*jisrv1.Change, error) {
	c := &jisrv1.Change{}
	if _, err := wire.Decode(message.Body, c); err != nil {
		return nil, fmt.Errorf("read stored change %s: %s", message.ID, err.Error())
	}
	return c, nil
}

// ListInbox returns a page of the changes that are not yet acknowledged.
func (s *Service) ListInbox(ctx context.Context, caller *shop.Caller, req *jisrv1.ListInboxRequest) (*jisrv1.ListInboxResponse, error) {
	return store.Query(ctx, s.DB, func(tx *store.Tx) (*jisrv1.ListInboxResponse, error) {
		to, err := loadNative(tx, caller, req.GetId())
		if err != nil {
			return nil, err
		}
		page, next, err := to.ListUnread(tx, req)
		res := &jisrv1.ListInboxResponse{NextPageToken: next, Changes: make([]*jisrv1.Change, len(page))}
		for i := 0; i < len(page) && err == nil; i++ {
			res.Changes[i], err = changeIn(page[i])
		}
		return res, err
	})
}

// GetInboxChange returns one of them.
func (s *Service) GetInboxChange(ctx context.Context, caller *shop.Caller, req *jisrv1.GetInboxChangeRequest) (*jisrv1.GetInboxChangeResponse, error) {
	return store.Query(ctx, s.DB, func(tx *store.Tx) (*jisrv1.GetInboxChangeResponse, error) {
		to, err := loadNative(tx, caller, req.GetId())
		if err != nil {
			return nil, err
		}
		message, err := to.GetUnread(tx, req.GetChangeId())
		if err != nil {
			return nil, err
		}
		c, err := changeIn(message)
		return &jisrv1.GetInboxChangeResponse{Change: c}, err
	})
}

// Acknowledge takes changes out of the inbox.
func (s *Service) Acknowledge(ctx context.Context, caller *shop.Caller, req *jisrv1.AcknowledgeChangesRequest) (*jisrv1.AcknowledgeChangesResponse, error) {
	return store.Update(ctx, s.DB, caller.Shop.ID, func(tx *store.Tx) (*jisrv1.AcknowledgeChangesResponse, error) {
		to, err := loadNative(tx, caller, req.GetId())
		if err != nil {
			return nil, err
		}
		done, err := to.Acknowledge(tx, req.GetChangeIds())
		return &jisrv1.AcknowledgeChangesResponse{Acknowledged: int32(len(done))}, err
	})
}
