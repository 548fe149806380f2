package customer

import (
	"fmt"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/phone"
	"github.com/jisr-hub/jisr/server/internal/base/store"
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

// load returns the customer who has or had this id.
func load(tx *store.Tx, shopID, id int64) (*jisrv1.Customer, error) {
	c, found, err := store.One(tx, scanCustomer, customers.Select+`
		WHERE id = (SELECT coalesce(joined_to, id) FROM customers WHERE shop_id = ? AND id = ?)`,
		shopID, id)
	if err != nil {
		return nil, err
	}
	if !found {
		return nil, fault.New(fault.NotFound, "There is no customer %d.", id)
	}
	return c, nil
}

// IDs returns every id of the customer who has or had this one, oldest first. An unknown id has none.
func IDs(tx *store.Tx, shopID, id int64) ([]int64, error) {
	return store.All(tx, store.Column[int64], `
		WITH person AS (SELECT coalesce(joined_to, id) AS id FROM customers WHERE shop_id = ? AND id = ?)
		SELECT id FROM person
		UNION ALL
		SELECT id FROM customers WHERE joined_to = (SELECT id FROM person)
		ORDER BY id`,
		shopID, id)
}

// CurrentID is SQL for the id that the customer of a table's row has now, or 0 if it has no customer.
func CurrentID(table string) string {
	return fmt.Sprintf(
		"coalesce((SELECT c.joined_to FROM customers c WHERE c.id = %[1]s.customer_id), %[1]s.customer_id, 0)", table)
}

func idsOf(records []*jisrv1.Customer) []int64 {
	ids := make([]int64, len(records))
	for i, c := range records {
		ids[i] = c.GetId()
	}
	return ids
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
	record(tx, topicName, previous, current)
	return write(tx, current)
}

func record(tx *change.Tx, topicName string, previous, current *jisrv1.Customer) {
	tx.Record(topicName, fmt.Sprint("customer/", current.GetId()), stateOf(previous), stateOf(current))
}

// write stores a customer, and records no change.
func write(tx *change.Tx, c *jisrv1.Customer) error {
	state, err := proto.Marshal(c)
	if err != nil {
		return err
	}
	return tx.Exec("UPDATE customers SET phone_tail = ?, email_key = ?, state = ? WHERE id = ?",
		store.NullIfZero(phone.Tail(c.GetPhone())), store.NullIfZero(emailKey(c)), state, c.GetId())
}

func stateOf(c *jisrv1.Customer) *jisrv1.State {
	if c == nil {
		return nil
	}
	return &jisrv1.State{Resource: &jisrv1.State_Customer{Customer: c}}
}
