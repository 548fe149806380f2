package customer

import (
	"cmp"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/base/phone"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

// AddOrder counts an order for its customer, who is made if need be, and returns their id.
func AddOrder(tx *change.Tx, who *jisrv1.OrderCustomer, totalFils int64) (int64, error) {
	return upsert(tx, who, 1, totalFils)
}

// Ensure is AddOrder for someone who has not ordered, so that they too can be erased.
func Ensure(tx *change.Tx, who *jisrv1.OrderCustomer) (int64, error) {
	return upsert(tx, who, 0, 0)
}

// upsert finds or makes a customer, takes the details that are not empty, adds to
// their counts, and returns their id.
func upsert(tx *change.Tx, who *jisrv1.OrderCustomer, orders int32, totalFils int64) (int64, error) {
	previous, err := recognise(tx, who)
	if err != nil {
		return 0, err
	}

	current := proto.CloneOf(previous)
	topicName := topic.CustomerUpdated
	if previous == nil {
		topicName = topic.CustomerCreated
		current, err = insert(tx)
		if err != nil {
			return 0, err
		}
	}

	takeDetails(current, who)
	if previous != nil && tx.Actor.GetRole() == jisrv1.Role_ROLE_AGENT {
		// An agent may order in anyone's name, so it only fills in what is missing.
		takeDetails(current, previous)
	}
	addCounts(current, orders, totalFils)

	if err := save(tx, topicName, previous, current); err != nil {
		return 0, err
	}
	return current.GetId(), nil
}

// details are what a customer and an order's customer both have.
type details interface {
	GetName() string
	GetPhone() string
	GetEmail() string
	GetArea() string
	GetAddress() string
}

// takeDetails gives a customer those of their newer details that are not empty.
func takeDetails(c *jisrv1.Customer, newer details) {
	c.Name = cmp.Or(newer.GetName(), c.GetName())
	c.Email = cmp.Or(newer.GetEmail(), c.GetEmail())
	c.Area = cmp.Or(newer.GetArea(), c.GetArea())
	c.Address = cmp.Or(newer.GetAddress(), c.GetAddress())

	if newer.GetPhone() == "" || newer.GetPhone() == c.GetPhone() {
		return
	}
	// A number keeps its country code, so that it means the same if the shop's country changes.
	if phone.IsInternational(newer.GetPhone()) || !phone.IsInternational(c.GetPhone()) {
		c.Phone = newer.GetPhone()
	}
}

func addCounts(c *jisrv1.Customer, orders int32, totalFils int64) {
	c.OrderCount += orders
	c.TotalFils = min(money.Max, c.GetTotalFils()+totalFils)
}

// RemoveOrder takes a cancelled order out of its customer's counts.
func RemoveOrder(tx *change.Tx, id, totalFils int64) error {
	previous, err := load(tx.Tx, tx.Shop.ID, id)
	if err != nil {
		return err
	}

	current := proto.CloneOf(previous)
	current.OrderCount--
	current.TotalFils = max(0, current.GetTotalFils()-totalFils)
	return save(tx, topic.CustomerUpdated, previous, current)
}
