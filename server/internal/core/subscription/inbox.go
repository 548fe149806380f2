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

// ListInbox returns a page of the changes that are not yet acknowledged.
func (s *Service) ListInbox(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.ListInboxRequest,
) (*jisrv1.ListInboxResponse, error) {
	return store.Query(ctx, s.DB, func(tx *store.Tx) (*jisrv1.ListInboxResponse, error) {
		sub, err := loadNative(tx, caller, req.GetId())
		if err != nil {
			return nil, err
		}
		page, next, err := sub.ListUnread(tx, req)
		if err != nil {
			return nil, err
		}

		changes := make([]*jisrv1.Change, len(page))
		for i, message := range page {
			changes[i], err = decodeChange(message)
			if err != nil {
				return nil, err
			}
		}
		return &jisrv1.ListInboxResponse{Changes: changes, NextPageToken: next}, nil
	})
}

// GetInboxChange returns one change that is not yet acknowledged.
func (s *Service) GetInboxChange(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.GetInboxChangeRequest,
) (*jisrv1.GetInboxChangeResponse, error) {
	return store.Query(ctx, s.DB, func(tx *store.Tx) (*jisrv1.GetInboxChangeResponse, error) {
		sub, err := loadNative(tx, caller, req.GetId())
		if err != nil {
			return nil, err
		}
		message, err := sub.GetUnread(tx, req.GetChangeId())
		if err != nil {
			return nil, err
		}
		c, err := decodeChange(message)
		if err != nil {
			return nil, err
		}
		return &jisrv1.GetInboxChangeResponse{Change: c}, nil
	})
}

// Acknowledge takes changes out of the inbox.
func (s *Service) Acknowledge(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.AcknowledgeChangesRequest,
) (*jisrv1.AcknowledgeChangesResponse, error) {
	return store.Update(ctx, s.DB, caller.Shop.ID, func(tx *store.Tx) (*jisrv1.AcknowledgeChangesResponse, error) {
		sub, err := loadNative(tx, caller, req.GetId())
		if err != nil {
			return nil, err
		}
		acknowledged, err := sub.Acknowledge(tx, req.GetChangeIds())
		if err != nil {
			return nil, err
		}
		return &jisrv1.AcknowledgeChangesResponse{Acknowledged: int32(len(acknowledged))}, nil
	})
}

func loadNative(tx *store.Tx, caller *shop.Caller, id int64) (*outbox.Subscription, error) {
	sub, err := load(tx, caller, id)
	if err != nil {
		return nil, err
	}
	if sub.GetDialect() != native {
		return nil, fault.New(fault.Conflict,
			"Subscription %d is in the %s dialect, and only a native one has an inbox here.",
			id, enum.Name(sub.GetDialect()))
	}
	return sub, nil
}

func decodeChange(message *outbox.Unread) (*jisrv1.Change, error) {
	c := &jisrv1.Change{}
	if _, err := wire.Decode(message.Body, c); err != nil {
		// Not wrapped: Decode's fault would blame the caller for what the hub stored.
		return nil, fmt.Errorf("read stored change %s: %s", message.ID, err.Error())
	}
	return c, nil
}
