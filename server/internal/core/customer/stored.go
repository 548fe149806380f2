package customer

import (
	"fmt"
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/fold"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/change"
)

var customers = store.Listing[*jisrv1.Customer]{
	Select:      "SELECT id, state FROM customers",
	Key:         "id",
	NewestFirst: true,
	KeyOf:       (*jisrv1.Customer).GetId,
	Scan:        scanCustomer,
}

func scanCustomer(row store.Row) (*jisrv1.Customer, error) {
	c := &jisrv1.Customer{}
	if err := row.Scan(&c.Id, store.Proto(c)); err != nil {
		return nil, err
	}
	return c, nil
}

func load(tx *store.Tx, shopID, id int64) (*jisrv1.Customer, error) {
	c, found, err := store.One(tx, scanCustomer, customers.Select+" WHERE shop_id = ? AND id = ?", shopID, id)
	if err != nil {
		return nil, err
	}
	if !found {
		return nil, fault.New(fault.NotFound, "There is no customer %d.", id)
	}
	return c, nil
}

// identityOf is what tells one customer from another, or "" if nothing does.
func identityOf(phone, email string) string {
	if identity := phoneIdentity(phone); identity != "" {
		return identity
	}
	return strings.ToLower(valid.Identifier(email))
}

// phoneIdentity returns a number with Latin digits and no punctuation, or "" if it tells nobody apart.
func phoneIdentity(phone string) string {
	phone = strings.Map(func(r rune) rune {
		if strings.ContainsRune(" -().", r) {
			return -1
		}
		return fold.Digit(r)
	}, valid.Identifier(phone))

	if strings.Contains(phone, "*") {
		// A masked number could be anyone's.
		return ""
	}
	if rest, international := strings.CutPrefix(phone, "00"); international {
		return "+" + rest
	}
	return phone
}

// findByIdentity returns the shop's customer with this identity, or nil. Nobody has "".
func findByIdentity(tx *change.Tx, identity string) (*jisrv1.Customer, error) {
	query := customers.Select + " WHERE shop_id = ? AND identity = ?"
	c, found, err := store.One(tx.Tx, scanCustomer, query, tx.Shop.ID, identity)
	if err != nil || !found {
		return nil, err
	}
	return c, nil
}

// insert gives a new customer a row and an id. save stores the rest.
func insert(tx *change.Tx) (*jisrv1.Customer, error) {
	id, err := tx.Insert("INSERT INTO customers (shop_id, state) VALUES (?, ?)", tx.Shop.ID, []byte{})
	if err != nil {
		return nil, err
	}
	return &jisrv1.Customer{Id: id, CreatedAt: timestamppb.New(tx.Now)}, nil
}

// save writes a customer and records the change, if there is one.
func save(tx *change.Tx, topicName string, previous, current *jisrv1.Customer) error {
	if proto.Equal(previous, current) {
		return nil
	}
	state, err := proto.Marshal(current)
	if err != nil {
		return err
	}

	tx.Record(topicName, fmt.Sprint("customer/", current.GetId()), stateOf(previous), stateOf(current))

	identity := identityOf(current.GetPhone(), current.GetEmail())
	return tx.Exec("UPDATE customers SET identity = ?, state = ? WHERE id = ?",
		store.NullIfZero(identity), state, current.GetId())
}

func stateOf(c *jisrv1.Customer) *jisrv1.State {
	if c == nil {
		return nil
	}
	return &jisrv1.State{Resource: &jisrv1.State_Customer{Customer: c}}
}
