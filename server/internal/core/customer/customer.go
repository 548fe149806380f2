// Package customer keeps a record of each shopper, from their orders.
package customer

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/fold"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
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

var customers = store.Listing[*jisrv1.Customer]{
	Select:      "SELECT id, state FROM customers",
	Key:         "id",
	NewestFirst: true,
	KeyOf:       (*jisrv1.Customer).GetId,
	Scan: func(row store.Row) (*jisrv1.Customer, error) {
		c := &jisrv1.Customer{}
		return c, row.Scan(&c.Id, store.Proto(c))
	},
}

func load(tx *store.Tx, shopID, id int64) (*jisrv1.Customer, error) {
	c, found, err := store.One(tx, customers.Scan, customers.Select+" WHERE shop_id = ? AND id = ?", shopID, id)
	if !found {
		return nil, store.Missing(err, "There is no customer %d.", id)
	}
	return c, nil
}

// identityOf is what tells one customer from another, or "" if nothing does.
func identityOf(phone, email string) string {
	phone = strings.Map(func(r rune) rune {
		if strings.ContainsRune(" -().", r) {
			return -1
		}
		return fold.Digit(r)
	}, valid.Identifier(phone))
	if strings.Contains(phone, "*") {
		// A masked number could be anyone's.
		phone = ""
	}
	if rest, international := strings.CutPrefix(phone, "00"); international {
		return "+" + rest
	}
	return cmp.Or(phone, strings.ToLower(valid.Identifier(email)))
}

func withIdentity(tx *change.Tx, identity string) (*jisrv1.Customer, error) {
	c, _, err := store.One(tx.Tx, customers.Scan, customers.Select+" WHERE shop_id = ? AND identity = ?", tx.Shop.ID, identity)
	return c, err
}

func stateOf(c *jisrv1.Customer) *jisrv1.State {
	if c == nil {
		return nil
	}
	return &jisrv1.State{Resource: &jisrv1.State_Customer{Customer: c}}
}

// save writes a customer and records the change, if there is one.
func save(tx *change.Tx, name string, previous, current *jisrv1.Customer) error {
	if proto.Equal(previous, current) {
		return nil
	}
	state, err := proto.Marshal(current)
	if err != nil {
		return err
	}
	tx.Record(name, fmt.Sprint("customer/", current.GetId()), stateOf(previous), stateOf(current))
	return tx.Exec("UPDATE customers SET identity = ?, state = ? WHERE id = ?",
		store.NullIfZero(identityOf(current.GetPhone(), current.GetEmail())), state, current.GetId())
}

// AddOrder counts an order for its customer, who is made if need be, and returns their id.
func AddOrder(tx *change.Tx, who *jisrv1.OrderCustomer, totalFils int64) (int64, error) {
	return keep(tx, who, 1, totalFils)
}

// Meet is AddOrder for someone who has not ordered, so that they too can be erased.
func Meet(tx *change.Tx, who *jisrv1.OrderCustomer) (int64, error) { return keep(tx, who, 0, 0) }

func keep(tx *change.Tx, who *jisrv1.OrderCustomer, orders int32, totalFils int64) (int64, error) {
	previous, err := withIdentity(tx, identityOf(who.GetPhone(), who.GetEmail()))
	current, name := proto.CloneOf(previous), topic.CustomerUpdated
	if previous == nil && err == nil {
		current, name = &jisrv1.Customer{CreatedAt: timestamppb.New(tx.Now)}, topic.CustomerCreated
		current.Id, err = tx.Insert("INSERT INTO customers (shop_id, state) VALUES (?, ?)", tx.Shop.ID, []byte{})
	}
	if err != nil {
		return 0, err
	}
	current.Name, current.Phone = cmp.Or(who.GetName(), current.GetName()), cmp.Or(who.GetPhone(), current.GetPhone())
	current.Email, current.Area = cmp.Or(who.GetEmail(), current.GetEmail()), cmp.Or(who.GetArea(), current.GetArea())
	current.Address = cmp.Or(who.GetAddress(), current.GetAddress())
	current.OrderCount, current.TotalFils = current.GetOrderCount()+orders, min(money.Max, current.GetTotalFils()+totalFils)
	return current.GetId(), save(tx, name, previous, current)
}

// RemoveOrder takes a cancelled order out of its customer's counts.
func RemoveOrder(tx *change.Tx, id, totalFils int64) error {
	previous, err := load(tx.Tx, tx.Shop.ID, id)
	if err != nil {
		return err
	}
	current := proto.CloneOf(previous)
	current.OrderCount, current.TotalFils = current.GetOrderCount()-1, max(0, current.GetTotalFils()-totalFils)
	return save(tx, topic.CustomerUpdated, previous, current)
}

// List returns a page of customers.
func (s *Service) List(ctx context.Context, caller *shop.Caller, req *jisrv1.ListCustomersRequest) (*jisrv1.ListCustomersResponse, error) {
	filter := store.Where("shop_id = ?", caller.Shop.ID).AndIf(req.Phone != nil, "identity = ?", identityOf(req.GetPhone(), ""))
	res := &jisrv1.ListCustomersResponse{}
	return res, s.DB.Read(ctx, func(tx *store.Tx) (err error) {
		res.Customers, res.NextPageToken, err = customers.Page(tx, filter, req)
		return err
	})
}

// Get returns one customer.
func (s *Service) Get(ctx context.Context, caller *shop.Caller, req *jisrv1.GetCustomerRequest) (*jisrv1.GetCustomerResponse, error) {
	res := &jisrv1.GetCustomerResponse{}
	return res, s.DB.Read(ctx, func(tx *store.Tx) (err error) {
		res.Customer, err = load(tx, caller.Shop.ID, req.GetId())
		return err
	})
}

// Update changes the details that the request gives.
func (s *Service) Update(ctx context.Context, caller *shop.Caller, req *jisrv1.UpdateCustomerRequest) (*jisrv1.UpdateCustomerResponse, error) {
	res := &jisrv1.UpdateCustomerResponse{}
	return res, s.Changes.Write(ctx, caller, func(tx *change.Tx) error {
		previous, err := load(tx.Tx, tx.Shop.ID, req.GetId())
		if err != nil {
			return err
		}
		if previous.GetErased() {
			return fault.New(fault.Conflict, "Customer %d has been erased.", req.GetId())
		}
		c := proto.CloneOf(previous)
		c.Name, c.Phone, c.Email = *cmp.Or(req.Name, &c.Name), *cmp.Or(req.Phone, &c.Phone), *cmp.Or(req.Email, &c.Email)
		c.Area, c.Address = *cmp.Or(req.Area, &c.Area), *cmp.Or(req.Address, &c.Address)
		other, err := withIdentity(tx, identityOf(c.GetPhone(), c.GetEmail()))
		if err != nil {
			return err
		}
		if other != nil && other.GetId() != c.GetId() {
			return fault.New(fault.Exists, "Customer %d has that 'phone' or 'email' already.", other.GetId())
		}
		res.Customer = c
		return save(tx, topic.CustomerUpdated, previous, c)
	})
}
