package customer

import (
	"context"
	"log/slog"
	"slices"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/phone"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

// Service reads, corrects and erases customers.
type Service struct {
	DB      *store.DB
	Changes *change.Log
	Log     *slog.Logger
	// Erasers each remove a customer's personal data from one more place.
	Erasers []func(tx *change.Tx, customerID int64) error
	// Undelivered returns the references of the orders, under these ids, that the connector has not received.
	Undelivered func(tx *change.Tx, customerIDs []int64) ([]string, error)
}

// List returns a page of customers.
func (s *Service) List(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.ListCustomersRequest,
) (*jisrv1.ListCustomersResponse, error) {
	return store.Query(ctx, s.DB, func(tx *store.Tx) (*jisrv1.ListCustomersResponse, error) {
		filter, err := listFilter(tx, caller.Shop.ID, req)
		if err != nil {
			return nil, err
		}
		page, next, err := customers.Page(tx, filter, req)
		if err != nil {
			return nil, err
		}
		return &jisrv1.ListCustomersResponse{Customers: page, NextPageToken: next}, nil
	})
}

func listFilter(tx *store.Tx, shopID int64, req *jisrv1.ListCustomersRequest) (*store.Filter, error) {
	filter := store.Where("shop_id = ? AND joined_to IS NULL", shopID)
	if req.Phone == nil {
		return filter, nil
	}

	found, err := findByPhone(tx, shopID, req.GetPhone())
	if err != nil {
		return nil, err
	}
	ids, err := nearPage(idsOf(found), req)
	if err != nil {
		return nil, err
	}
	if len(ids) == 0 {
		return filter.And("FALSE"), nil
	}
	return store.In(filter, "id", ids), nil
}

// nearPage narrows ascending ids to a page's and the one after. More customers may
// share a stand-in such as "none" than a statement can name.
func nearPage(ids []int64, req store.PageRequest) ([]int64, error) {
	lastListed, err := store.ParseToken("page_token", req.GetPageToken())
	if err != nil {
		return nil, err
	}
	if lastListed != 0 {
		ids = slices.DeleteFunc(ids, func(id int64) bool { return id >= lastListed })
	}
	return ids[max(0, len(ids)-store.PageSize(req, 0)-1):], nil
}

// Get returns one customer, by any id that they have had.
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
	previous, err := loadAndJoin(tx, req.GetId())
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

	if err := checkNotTaken(tx, previous, current); err != nil {
		return nil, err
	}
	if err := save(tx, topic.CustomerUpdated, previous, current); err != nil {
		return nil, err
	}
	return current, nil
}

// checkNotTaken refuses a change that would give a customer what another is known by.
func checkNotTaken(tx *change.Tx, previous, current *jisrv1.Customer) error {
	var holders []*jisrv1.Customer
	if current.GetPhone() != previous.GetPhone() && !phone.IsHidden(current.GetPhone()) {
		found, err := findByPhone(tx.Tx, tx.Shop.ID, current.GetPhone())
		if err != nil {
			return err
		}
		holders = found
	}
	if key := emailKey(current); key != emailKey(previous) {
		found, err := findByEmail(tx, key)
		if err != nil {
			return err
		}
		holders = append(holders, found...)
	}

	for _, other := range holders {
		if other.GetId() != current.GetId() {
			return fault.New(fault.Exists, "Customer %d has that 'phone' or 'email' already.", other.GetId())
		}
	}
	return nil
}

// givenOr returns what a request gives, even if that is empty, or else the old text.
func givenOr(given *string, old string) string {
	if given == nil {
		return old
	}
	return *given
}
