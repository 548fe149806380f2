// Package customer keeps a record of each shopper, from their orders.
package customer

import (
	"context"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

// Service reads, corrects and erases customers.
type Service struct {
	DB      *store.DB
	Changes *change.Log
	// Erasers each remove a customer's personal data from one more place.
	Erasers []func(tx *change.Tx, customerID int64) error
}

// List returns a page of customers.
func (s *Service) List(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.ListCustomersRequest,
) (*jisrv1.ListCustomersResponse, error) {
	filter := store.Where("shop_id = ?", caller.Shop.ID).
		AndIf(req.Phone != nil, "identity = ?", phoneIdentity(req.GetPhone()))

	return store.Query(ctx, s.DB, func(tx *store.Tx) (*jisrv1.ListCustomersResponse, error) {
		page, next, err := customers.Page(tx, filter, req)
		if err != nil {
			return nil, err
		}
		return &jisrv1.ListCustomersResponse{Customers: page, NextPageToken: next}, nil
	})
}

// Get returns one customer.
func (s *Service) Get(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.GetCustomerRequest,
) (*jisrv1.GetCustomerResponse, error) {
	return store.Query(ctx, s.DB, func(tx *store.Tx) (*jisrv1.GetCustomerResponse, error) {
		c, err := load(tx, caller.Shop.ID, req.GetId())
		if err != nil {
			return nil, err
		}
		return &jisrv1.GetCustomerResponse{Customer: c}, nil
	})
}

// Update changes the details that the request gives.
func (s *Service) Update(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.UpdateCustomerRequest,
) (*jisrv1.UpdateCustomerResponse, error) {
	res := &jisrv1.UpdateCustomerResponse{}
	err := s.Changes.Write(ctx, caller, func(tx *change.Tx) error {
		var err error
		res.Customer, err = update(tx, req)
		return err
	})
	if err != nil {
		return nil, err
	}
	return res, nil
}

func update(tx *change.Tx, req *jisrv1.UpdateCustomerRequest) (*jisrv1.Customer, error) {
	previous, err := load(tx.Tx, tx.Shop.ID, req.GetId())
	if err != nil {
		return nil, err
	}
	if previous.GetErased() {
		return nil, fault.New(fault.Conflict, "Customer %d has been erased.", req.GetId())
	}

	current := proto.CloneOf(previous)
	current.Name = givenOr(req.Name, previous.GetName())
	current.Phone = givenOr(req.Phone, previous.GetPhone())
	current.Email = givenOr(req.Email, previous.GetEmail())
	current.Area = givenOr(req.Area, previous.GetArea())
	current.Address = givenOr(req.Address, previous.GetAddress())

	other, err := findByIdentity(tx, identityOf(current.GetPhone(), current.GetEmail()))
	if err != nil {
		return nil, err
	}
	if other != nil && other.GetId() != current.GetId() {
		return nil, fault.New(fault.Exists, "Customer %d has that 'phone' or 'email' already.", other.GetId())
	}

	if err := save(tx, topic.CustomerUpdated, previous, current); err != nil {
		return nil, err
	}
	return current, nil
}

// givenOr returns what a request gives, even if that is empty, or else the old text.
func givenOr(given *string, old string) string {
	if given == nil {
		return old
	}
	return *given
}
